"""Runs algorithms, searches and bounds on a problem, and turns the best result into a plan."""
