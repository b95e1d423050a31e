"""Small exports, and their results as plain values."""

import datetime as dt

START = dt.datetime(2025, 5, 1)


def table(header, rows):
    return "".join(f"{line}\n" for line in (header, *(",".join(map(str, row)) for row in rows)))


def at(hours=0, minutes=0):
    return START + dt.timedelta(hours=hours, minutes=minutes)


def day(number):
    return at(24 * number).date()


def values(done, *names):
    found = done.table.select(names)
    return found.rows() if len(names) > 1 else found.to_series().to_list()
