"""The optimisers. They know a box and a gate, and nothing of problems or files."""
