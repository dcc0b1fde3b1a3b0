"""Motions in waves, by strip theory."""
