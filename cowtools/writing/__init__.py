"""A table to bytes, and files that are replaced whole."""
