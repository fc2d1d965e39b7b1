"""Constructive algorithms: the baseline and the published ones."""
