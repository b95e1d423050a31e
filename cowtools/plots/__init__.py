"""Figures and the morning report."""
