"""What every solver runs on: compiled kernels, budgets, threads and HiGHS."""
