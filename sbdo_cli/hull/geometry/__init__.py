"""A hull's surface, and what can be measured on it."""
