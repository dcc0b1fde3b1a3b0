"""Engineering design problems with constraints."""
