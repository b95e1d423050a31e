"""Outliers in daily feed intake."""
