"""Metrics that depend on all runs of a problem."""
