"""A barn: its zones, what each is for, and which one holds a point."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from cowtools.arrays import Floats, Ints

NAMED_USES = {
    "rest": r"(?<![a-z])rest(ing)?(?![a-z])|cubicle|bed|straw",
    "eat": r"^(?!.*(water|drink)).*(feed|trough|bunk|(?<![a-z])eat(ing)?(?![a-z]))",
    "alley": r"alley",
}


@dataclass(frozen=True)
class Zone:
    name: str
    shape: shapely.Geometry
    use: str | None = None


class Barn:
    """Zones from the smallest to the largest, each with its use settled."""

    def __init__(self, zones: Sequence[Zone]) -> None:
        by_size = sorted(zones, key=lambda zone: (round(zone.shape.area, 6), zone.name))
        named = [replace(zone, use=zone.use or _use_by_name(zone.name)) for zone in by_size]
        uses = [zone.use or _use_around(zone, named[at + 1 :]) for at, zone in enumerate(named)]
        self.zones = [replace(z, use=use or "alley") for z, use in zip(named, uses, strict=True)]
        self.assumed_alley = {z.name for z, use in zip(named, uses, strict=True) if not use}
        shapely.prepare([zone.shape for zone in self.zones])

    def locate(self, x: Floats, y: Floats) -> np.ndarray[tuple[int], np.dtype[np.uint32]]:
        """The smallest zone that holds each point, edges included; len(zones) if none does."""
        found = np.full(len(x), len(self.zones), dtype=np.uint32)
        for index, zone in enumerate(self.zones):
            left, bottom, right, top = zone.shape.bounds
            near = (x >= left) & (x <= right) & (y >= bottom) & (y <= top) & (found > index)
            rows = np.flatnonzero(near)
            if not zone.shape.equals(zone.shape.envelope):
                rows = rows[shapely.intersects_xy(zone.shape, x[rows], y[rows])]
            found[rows] = index
        return found

    def uses_at(self, x: Floats, y: Floats) -> Ints:
        """A number for the use of each point's zone. Outside is alley."""
        uses = [*(zone.use or "alley" for zone in self.zones), "alley"]
        return np.array([list(NAMED_USES).index(use) for use in uses])[self.locate(x, y)]

    def narrower_than(self, metres: float) -> set[str]:
        """The zones in most of which no circle this wide fits without reaching another use."""
        narrow, radius = set(), metres / 2 * (1 - 1e-6)
        for use in NAMED_USES:
            zones = [zone for zone in self.zones if zone.use == use]
            ground = shapely.union_all([zone.shape for zone in zones])
            wide = ground.buffer(-radius).buffer(radius, join_style="mitre")
            narrow |= {z.name for z in zones if (z.shape & wide).area < z.shape.area / 2}
        return narrow


def _use_by_name(name: str) -> str | None:
    return next((use for use, words in NAMED_USES.items() if re.search(words, name.lower())), None)


def _use_around(zone: Zone, larger: Sequence[Zone]) -> str | None:
    """Maps are drawn by hand, so a zone around another need only hold most of it."""
    around = (z for z in larger if z.use and (z.shape & zone.shape).area > zone.shape.area / 2)
    return next((z.use for z in around), None)
