"""Reading and writing geometry."""
