"""Bytes to a checked table: sources, headers and barns."""
