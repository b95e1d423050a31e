"""A simulated herd, and the truth about it."""
