"""Hourly activity, and the detectors that look for a broken daily rhythm."""
