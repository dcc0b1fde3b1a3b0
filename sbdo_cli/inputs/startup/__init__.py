"""A folder for PYTHONPATH, so it holds one module and no more."""
