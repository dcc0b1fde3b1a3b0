"""Presentation of the analyses."""
