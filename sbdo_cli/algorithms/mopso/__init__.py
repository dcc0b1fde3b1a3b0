"""Swarms with several objectives."""
