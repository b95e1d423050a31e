"""The track methods, one fix at a time, as their definitions read."""

import math
import statistics
from itertools import pairwise


def median_step(fixes):
    return statistics.median([b[0] - a[0] for a, b in pairwise(fixes)] or [0])


def pieces(fixes):
    longest = min(max(300, 3 * median_step(fixes)), 86400)
    found = [[fixes[0]]]
    for before, fix in pairwise(fixes):
        step = fix[0] - before[0]
        if step > longest and not (step < 7200 and math.dist(before[1:], fix[1:]) <= 3):
            found.append([])
        found[-1].append(fix)
    return found


def smooth(fixes, inside, average):
    """`inside(dt, di)`: whether a fix that many seconds and fixes later is in the window."""
    result = []
    for piece in pieces(fixes):
        for i, fix in enumerate(piece):
            window = [f for j, f in enumerate(piece) if inside(f[0] - fix[0], j - i)]
            result.append([average([f[axis] for f in window]) for axis in (1, 2)])
    return result


def smooth_by_time(fixes, window, average):
    """A centred window, in which a fix counts once for each second that it holds."""
    result = []
    for piece in pieces(fixes):
        steps = [min(b[0] - a[0], window // 2) for a, b in pairwise(piece)]
        held = zip(piece, [*steps, steps[-1] if steps else 1], strict=True)
        seconds = [fix for fix, count in held for _ in range(count)]
        for fix in piece:
            inside = [f for f in seconds if -window / 2 <= f[0] - fix[0] < window / 2]
            result.append([average([f[axis] for f in inside]) for axis in (1, 2)])
    return result


def centre(fixes):
    return [statistics.fmean(fix[axis] for fix in fixes) for axis in (1, 2)]


def states(fixes, settings):
    """1 for each fix in a transition."""
    step = median_step(fixes)
    return [state for piece in pieces(fixes) for state in _states(piece, step, settings)]


def _states(piece, step, s):
    moving, origin = [], centre(piece[: s.first_fixes])
    while len(moving) < len(piece):
        distances, upper, lower = [], 0, 0
        for fix in piece[len(moving) :]:
            d = math.dist(fix[1:], s.origin or origin)
            distances.append(d)
            z = d - (statistics.fmean(distances) if s.mean is None else s.mean)
            sigma = statistics.pstdev(distances) if s.method == "self-starting" else s.sigma
            z = z / sigma if sigma > 1e-9 else 0
            z = max(-s.winsorize, min(z, s.winsorize)) if s.winsorize else z
            upper, lower = max(0, upper + z - s.allowance), min(0, lower + z + s.allowance)
            if max(upper, -lower) > s.limit + 1e-9:
                break
            moving.append(0)
        until, origin = _settle(piece, len(moving), step, s)
        moving += [1] * (until - len(moving))
    return moving


def _settle(piece, alarm, step, s):
    for i in range(alarm, len(piece)):
        if s.settle_at == "start" and _waits(piece[i : i + 2], step, s):
            return i, piece[i][1:]
        end = piece[i][0] + s.settle.duration
        n = max(3, s.settle.fixes or sum(fix[0] < end for fix in piece[i:]))
        if i + n > len(piece) or end > piece[-1][0] + step:
            continue
        window = piece[i : i + n]
        mean = centre(window)
        close = [
            abs(math.dist(a[1:], mean) - math.dist(b[1:], mean))
            < s.sigma * min(s.tolerance * (b[0] - a[0]) / 8, 1)
            for a, b in pairwise(window)
        ]
        if sum(close) >= min(s.required or n, n - 1):
            return i + (n // 2 if s.settle_at == "middle" else 0), mean
    return len(piece), None


def _waits(pair, step, s):
    held, moved = pair[-1][0] - pair[0][0], math.dist(pair[0][1:], pair[-1][1:])
    long = held >= (s.settle.duration or s.settle.fixes * step + 1e-6)
    return held > max(300, 3 * step) or (long and moved < (s.allowance + s.limit) * s.sigma)
