"""Metamodels, and the samples that they are fitted to. Points lie in the unit cube."""
