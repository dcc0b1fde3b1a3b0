"""The flow round a hull."""
