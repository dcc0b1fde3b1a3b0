"""Test functions with several objectives."""
