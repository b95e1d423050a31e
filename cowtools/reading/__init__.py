"""Bytes to a checked table: sources, headers and barns."""

INCOMPLETE = "is incomplete: the step that wrote it failed"
