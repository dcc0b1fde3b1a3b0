"""Figures, drawn for the width of a page and for readers who cannot tell colours apart."""
