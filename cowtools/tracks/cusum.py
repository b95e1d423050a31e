"""The hybrid CUSUM of Partner's thesis, and the two classic charts that it is built from.

Each residency depends on the one before, so a track cannot be done in one array operation. Instead
many lanes advance together, a block of fixes at a time, and the recursion inside a block becomes a
cumulative sum: upper[i] = S[i] - min(0, S[0], ..., S[i]), where S sums z - k.

A lane starts at each piece, and more start from guesses along the way. All that follows a still
window depends on that window alone, so a lane ends when it settles where another has. The true
bouts are then those that lead on from the pieces' starts, whatever was guessed.
"""

import numpy as np
import polars as pl

from cowtools import arrays
from cowtools.arrays import Bools, Floats, Ints
from cowtools.tracks.pieces import Pieces
from cowtools.tracks.settings import CusumSettings
from cowtools.tracks.settling import Settling

CELLS = 1 << 15  # fixes in one block of all lanes
SHORTEST_BLOCK = 32
LANES = CELLS // SHORTEST_BLOCK
GUESS_EVERY, MOST_GUESSES = 1024, 400


class Scan:
    """Runs the chart over every piece. Arrays named for a state have one entry a lane."""

    def __init__(
        self, fixes: pl.DataFrame, pieces: Pieces, settings: CusumSettings, trace: bool = False
    ) -> None:
        self.pieces, self.settings = pieces, settings
        self.x = arrays.floats(fixes, settings.column or "x")
        self.y = np.zeros_like(self.x) if settings.column else arrays.floats(fixes, "y")
        self.settling = Settling(self.x, self.y, pieces, settings)

        guesses = np.arange(0) if trace else self._guesses()
        # The window in which a lane last settled, or -1, -2... in each piece's first residency.
        self.window = np.append(-1 - np.arange(len(pieces.starts)), guesses)
        self.stop = np.append(pieces.stops, self._stop_after(guesses))
        self.at = np.zeros_like(self.stop)  # the next fix to look at
        self.origin = np.zeros((2, len(self.at)))
        self.count, self.base, self.total, self.squares, self.upper, self.lower = np.zeros(
            (6, len(self.at))
        )
        self.taken = np.zeros(fixes.height + 1, dtype=bool)  # the windows that some lane has had
        self.sequel: dict[int, tuple[int, int]] = {}  # a window's alarm, and the next still window
        self.sums = np.full((2, fixes.height), np.nan) if trace else None
        self.origins: list[tuple[Ints, Floats]] = []  # each residency's first fix and origin
        self._begin_pieces()
        self._settle_in(np.arange(len(pieces.starts), len(self.at)), guesses)
        self._run()
        self.in_transition, self.settles = self._states()

    def trace(self) -> list[pl.Series]:
        """Each fix's distance from the latest origin, and the sums until they raise the alarm."""
        assert self.sums is not None
        starts = np.concatenate([start for start, _ in self.origins])
        order = np.argsort(starts)
        origins = np.hstack([origin for _, origin in self.origins])[:, order]
        x, y = np.repeat(origins, np.diff(starts[order], append=len(self.x)), axis=1)
        distance = self.x if self.settings.column else np.hypot(self.x - x, self.y - y)
        columns = {"distance": distance, "upper": self.sums[0], "lower": self.sums[1]}
        return [arrays.nullable(name, values.round(9)) for name, values in columns.items()]

    def _guesses(self) -> Ints:
        """Still windows, evenly spread. Each is far from the next, so that its lane soon moves."""
        settings = self.settings
        if settings.origin or settings.winsorize or settings.method != "hybrid":
            return np.arange(0)
        rows = np.arange(0, len(self.x), max(GUESS_EVERY, len(self.x) // MOST_GUESSES))
        windows = self.settling.next_still(rows)
        windows = windows[windows < len(self.x)]
        apart = np.hypot(np.diff(self.x[windows]), np.diff(self.y[windows]))
        return windows[:-1][apart > 2 * settings.reach]

    def _stop_after(self, rows: Ints) -> Ints:
        return self.pieces.stops[np.searchsorted(self.pieces.stops, rows, "right")]

    def _begin_pieces(self) -> None:
        sizes = np.minimum(self.pieces.sizes, self.settings.first_fixes)
        piece, rank = arrays.ranges(sizes)
        rows = self.pieces.starts[piece] + rank
        means = [np.bincount(piece, values[rows]) / sizes for values in (self.x, self.y)]
        self._begin_residency(np.arange(len(sizes)), self.pieces.starts, np.array(means))

    def _run(self) -> None:
        waiting, lanes = np.argsort(self.at - self.stop), np.arange(0)
        block = 4 * SHORTEST_BLOCK
        while len(lanes) or len(waiting):
            room = LANES - len(lanes)
            lanes, waiting = np.concatenate([lanes, waiting[:room]]), waiting[room:]
            block = max(SHORTEST_BLOCK, min(block, CELLS // len(lanes)))
            block = _adapt(block, self._watch(lanes, block), len(lanes))
            lanes = lanes[self.at[lanes] < self.stop[lanes]]

    def _states(self) -> tuple[Bools, Bools]:
        """The fixes that are in a transition, and those that start a residency."""
        moves = []
        for piece, stop in enumerate(self.pieces.stops.tolist()):
            window = -1 - piece
            while window < stop and window in self.sequel:
                alarm, window = self.sequel[window]
                moves.append((alarm, window, stop))
        alarms, windows, ends = np.array(moves, dtype=np.int64).reshape(-1, 3).T
        settled = windows < ends
        ends[settled] = self.settling.begins(windows[settled])
        turns = np.zeros(len(self.x) + 1, dtype=np.int8)
        turns[alarms] += 1
        turns[ends] -= 1
        settles = self.pieces.first.copy()
        settles[ends[settled]] = True
        return np.cumsum(turns[:-1], dtype=np.int8) > 0, settles

    def _settle_in(self, lanes: Ints, windows: Ints) -> None:
        self.window[lanes], self.taken[windows] = windows, True
        origins = np.array(self.settling.means(windows))
        self._begin_residency(lanes, self.settling.begins(windows), origins)

    def _begin_residency(self, lanes: Ints, at: Ints, origin: Floats) -> None:
        self.at[lanes] = at
        self.origin[:, lanes] = (
            np.array(self.settings.origin)[:, None] if self.settings.origin else origin
        )
        for state in (self.count, self.total, self.squares, self.upper, self.lower):
            state[lanes] = 0
        self.base[lanes] = self._distance(lanes, at[:, None])[:, 0]
        if self.sums is not None:
            self.origins.append((at, self.origin[:, lanes]))

    def _distance(self, lanes: Ints, rows: Ints) -> Floats:
        if self.settings.column:
            return self.x[rows]
        dx, dy = (
            self.x[rows] - self.origin[0, lanes, None],
            self.y[rows] - self.origin[1, lanes, None],
        )
        distance: Floats = np.sqrt(dx * dx + dy * dy)
        return distance

    def _standardise(self, lanes: Ints, distance: Floats) -> Floats:
        settings = self.settings
        if settings.mean is not None:
            return (distance - settings.mean) / settings.sigma
        # Counting from the residency's first distance keeps the variance of a flat signal at 0.
        distance = distance - self.base[lanes, None]
        count = self.count[lanes, None] + np.arange(1, distance.shape[1] + 1)
        total = self.total[lanes, None] + distance.cumsum(axis=1)
        self.count[lanes], self.total[lanes] = count[:, -1], total[:, -1]
        mean = total / count
        if settings.method == "hybrid":
            return np.asarray((distance - mean) / settings.sigma)
        squares = self.squares[lanes, None] + (distance * distance).cumsum(axis=1)
        self.squares[lanes] = squares[:, -1]
        sigma = np.sqrt(np.maximum(squares / count - mean * mean, 0))
        z: Floats = np.divide(distance - mean, sigma, out=np.zeros_like(sigma), where=sigma > 1e-9)
        return z

    def _watch(self, lanes: Ints, block: int) -> int:
        """Follow resting cows through a block, and return how many moved off."""
        at, stop = self.at[lanes], self.stop[lanes]
        rows = at[:, None] + np.arange(block)
        z = self._standardise(lanes, self._distance(lanes, np.minimum(rows, stop[:, None] - 1)))
        if self.settings.winsorize:
            z = z.clip(-self.settings.winsorize, self.settings.winsorize)
        upper = _reflected(self.upper[lanes], z - self.settings.allowance)
        lower = _reflected(self.lower[lanes], -z - self.settings.allowance)  # held as positive
        self.upper[lanes], self.lower[lanes] = upper[:, -1], lower[:, -1]

        over = np.maximum(upper, lower) > self.settings.limit + 1e-9  # a tie is not over
        alarm = at + over.argmax(axis=1)
        moved = over.any(axis=1) & (alarm < stop)
        self.at[lanes] = at + block
        self._move_on(lanes[moved], alarm[moved])
        if self.sums is not None:
            seen = rows < np.where(moved, alarm + 1, stop)[:, None]
            self.sums[:, rows[seen]] = upper[seen], -lower[seen]
        return int(moved.sum())

    def _move_on(self, lanes: Ints, alarms: Ints) -> None:
        """Take these lanes to their next still window. If that is taken or absent, a lane ends."""
        windows = self.settling.next_still(alarms)
        sequels = zip(alarms.tolist(), windows.tolist(), strict=True)
        self.sequel.update(zip(self.window[lanes].tolist(), sequels, strict=True))
        self.at[lanes] = self.stop[lanes]
        free = np.flatnonzero((windows < self.stop[lanes]) & ~self.taken[windows])
        windows, first = np.unique(windows[free], return_index=True)
        self._settle_in(lanes[free[first]], windows)


def _reflected(start: Floats, steps: Floats) -> Floats:
    """The recursion s = max(0, s + step) along each row."""
    sums = steps.cumsum(axis=1)
    sums += start[:, None]
    sums -= np.minimum(np.minimum.accumulate(sums, axis=1), 0)
    return sums


def _adapt(width: int, ended: int, lanes: int) -> int:
    """Long blocks waste work past an alarm, and short ones waste calls. Aim between the two."""
    if ended < 0.3 * lanes or width * lanes < 1024:
        return width * 2 if ended < lanes else width
    return width * 3 // 4 if ended > 0.6 * lanes else width
