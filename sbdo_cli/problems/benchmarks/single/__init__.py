"""Test functions with one objective."""
