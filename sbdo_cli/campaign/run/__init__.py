"""Computing the runs that are missing."""
