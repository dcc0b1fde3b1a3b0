"""One optimisation of a user's own problem."""
