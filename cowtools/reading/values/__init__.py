"""Text to numbers, dates and times."""
