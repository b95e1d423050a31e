"""From positions to bouts, zones and time budgets."""
