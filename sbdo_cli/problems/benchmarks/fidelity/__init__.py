"""Test functions with several levels of fidelity."""
