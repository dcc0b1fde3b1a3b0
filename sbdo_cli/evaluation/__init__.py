"""Simulating designs: in parallel, on record, and never twice."""
