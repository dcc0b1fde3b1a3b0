"""Users' solvers: Python functions and external commands."""
