"""Where a simulation runs."""
