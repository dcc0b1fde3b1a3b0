"""Other libraries' methods."""
