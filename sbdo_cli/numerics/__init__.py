"""Vector mathematics and the compiler set-up."""
