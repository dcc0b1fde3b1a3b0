"""Swarms with one objective."""
