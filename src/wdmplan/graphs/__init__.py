"""The array form of a problem, and routines on its graph."""
