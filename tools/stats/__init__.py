"""Summarise bouts and flags, and test them against records.

On a terminal the result is an aligned table; in a pipe it is CSV or NDJSON.

Memory:
  budget and days hold about a million rows at a time. The others hold their whole input.

Examples:
  cow-smooth fixes.csv | cow-cusum | cow-zones --barn barn.csv | cow-stats budget
  cow-fbat hours.csv | cow-stats days
"""

from cowtools.shell.app import App

from . import adjust, agree, budget, compare, days, lead, score

app = App("cow-stats", __doc__, subcommands=(budget, days, compare, adjust, score, lead, agree))
