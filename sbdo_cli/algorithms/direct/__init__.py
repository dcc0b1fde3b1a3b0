"""DIRECT and its hybrids."""
