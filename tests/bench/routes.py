"""The route of --auto against the paper's, from fixes to hours. Part of `make bench`."""

PAPER = "cow-smooth | cow-cusum | cow-zones --barn {barn.csv} | cow-activity"
AUTO = "cow-smooth --auto | cow-cusum --auto --barn {barn.csv} | cow-activity"


def compare(race, show):
    paper, auto = race(*(f"cat {{fixes.csv}} | {route}" for route in (PAPER, AUTO)))
    show("the route of --auto", auto, "the paper's", paper, 1.3)
