"""Which place on one outline runs along the tank to which place on the next."""

import itertools
from functools import lru_cache
from math import radians

import numpy as np

from calc.ship_tank.sections.model import Floats, lengths, wrapped
from calc.ship_tank.sections.outline import Outline

SAME_PLACE_MM = 1e-6
Pair = tuple[int, int]


def seams(outlines: list[Outline]) -> Floats:
    """Lengthwise lines through every break of every outline, as places shaped (seam, outline).

    They go once round: the last is the first, one girth on.
    """
    found = np.empty((0, 0))
    for aft, forward in itertools.pairwise(outlines):
        links = _links(aft, forward)
        found = _joined(found, links, aft.girth_mm, forward.girth_mm) if found.size else links
    return found


def _joined(found: Floats, links: Floats, girth_mm: float, next_girth_mm: float) -> Floats:
    """Carries the seams on to one more outline, and carries its new ones back."""
    lap = np.floor((found[0, -1] - links[0, 0]) / girth_mm)
    links = np.vstack([links[:-1] + (lap + n) * np.array([girth_mm, next_girth_mm]) for n in (-1, 0, 1, 2)])
    here = int(np.searchsorted(links[:, 0], found[0, -1] - SAME_PLACE_MM))
    rows: list[Floats] = []
    for index, seam in enumerate(found):
        while links[here, 0] < seam[-1] - SAME_PLACE_MM:
            rows.append(np.append(_between(found[index - 1], seam, -1, links[here, 0]), links[here, 1]))
            here += 1
        if links[here, 0] > seam[-1] + SAME_PLACE_MM:
            rows.append(np.append(seam, _between(links[here - 1], links[here], 0, seam[-1])[1]))
        else:
            rows.append(np.append(seam, links[here, 1]))
            here += 1
    # Where seams meet in a point at the start, the loop may have gone past the first seam's second lap.
    rows[-1][-1] = rows[0][-1] + next_girth_mm
    joined = np.array(rows)
    joined[:, -1] = np.minimum(joined[:, -1], joined[-1, -1])
    return joined


def _between(first: Floats, second: Floats, axis: int, value: float) -> Floats:
    share = float(value - first[axis]) / max(float(second[axis] - first[axis]), SAME_PLACE_MM)
    return first + (second - first) * min(max(share, 0.0), 1.0)


@lru_cache(maxsize=256)
def _links(aft: Outline, forward: Outline) -> Floats:
    """Matching places on two outlines, once round, including every break of both."""
    both = aft, forward
    pairs = _paired_breaks(aft, forward)
    girths = np.array([aft.girth_mm, forward.girth_mm])
    laps = [np.concatenate([o.places_mm[o.breaks] + n * o.girth_mm for n in range(3)]) for o in both]
    if pairs:
        fixed = np.array([(laps[0][i], laps[1][j]) for i, j in _with_vanishing_plates(both, pairs)])
    else:
        start = np.array([0.0, _least_twist_mm(aft, forward)])
        fixed = np.array([start, start + girths])
    rows = [fixed[0]]
    for start, end in itertools.pairwise(fixed):
        loose = [
            _nearest_link(both, start, end, side, place)
            for side in (0, 1)
            for place in laps[side][(laps[side] > start[side] + 1e-3) & (laps[side] < end[side] - 1e-3)]
        ]
        rows += [*np.sort(np.array(loose).reshape(-1, 2), axis=0), end]
    return np.array(rows)


def _in_unit_box(outline: Outline, yz_mm: Floats) -> Floats:
    low = outline.yz_mm.min(axis=0)
    return np.asarray((yz_mm - low) / (outline.yz_mm.max(axis=0) - low))


def _paired_breaks(aft: Outline, forward: Outline) -> list[Pair]:
    """The cheapest pairing of breaks that keeps their order. Indices run on past one lap, to close it."""
    if not (aft.breaks and forward.breaks):
        return []
    here, there = aft.yz_mm[aft.breaks], forward.yz_mm[forward.breaks]
    size_mm = max(np.ptp(aft.yz_mm, axis=0).max(), np.ptp(forward.yz_mm, axis=0).max())
    swing = np.square(wrapped(aft.break_headings_rad[:, None] - forward.break_headings_rad[None]))
    cost = swing.min(axis=2) + 0.3 * swing.max(axis=2)
    cost += 0.7 * np.square(_in_unit_box(aft, here)[:, None] - _in_unit_box(forward, there)[None]).sum(axis=2)
    cost += 0.3 * np.square((here[:, None] - there[None]) / size_mm).sum(axis=2)
    alone = [0.15 + 0.5 * np.square(wrapped(np.diff(o.break_headings_rad)[:, 0])) for o in (aft, forward)]
    gain = alone[0][:, None] + alone[1][None] - cost
    best: tuple[float, list[Pair]] = (0.0, [])
    for flat in np.argsort(np.where(gain > 0, cost, np.inf), axis=None, kind="stable")[:3]:
        i, j = divmod(int(flat), len(there))
        if gain[i, j] > 0 and (i, j) not in [(a % len(here), b % len(there)) for a, b in best[1]]:
            total, path = _best_path(np.roll(gain, (-i, -j), axis=(0, 1)))
            best = max(best, (total, [(i + a, j + b) for a, b in [*path, gain.shape]]))
    return best[1]


def _best_path(gain: Floats) -> tuple[float, list[Pair]]:
    """Sequence alignment, starting from the pair (0, 0)."""
    total = np.zeros(gain.shape)
    for i in range(1, len(gain)):
        total[i, 1:] = np.maximum.accumulate(np.maximum(total[i - 1, 1:], total[i - 1, :-1] + gain[i, 1:]))
    path, i, j = [], gain.shape[0] - 1, gain.shape[1] - 1
    while i and j:
        if total[i, j] == total[i - 1, j]:
            i -= 1
        elif total[i, j] == total[i, j - 1]:
            j -= 1
        else:
            path.append((i, j))
            i, j = i - 1, j - 1
    return float(total[-1, -1] + gain[0, 0]), [(0, 0), *path[::-1]]


def _with_vanishing_plates(both: tuple[Outline, Outline], pairs: list[Pair]) -> list[Pair]:
    """Runs both edges of a hopper or a bilge that dies out into the one corner that takes its place."""

    def swing_rad(pair: Pair, way: int) -> float:
        aft, forward = (o.break_headings_rad[i % len(o.breaks), way] for o, i in zip(both, pair, strict=True))
        return abs(float(wrapped(aft - forward)))

    def fan(pair: Pair, limit: Pair, way: int) -> list[Pair]:
        step = 1 if way else -1
        options = [(i, pair[1]) for i in range(pair[0] + step, limit[0], step)][:1]
        options += [(pair[0], j) for j in range(pair[1] + step, limit[1], step)][:1]
        swing = swing_rad(pair, way)
        return [option for option in options if swing > radians(15) and swing_rad(option, way) < swing / 3][
            :1
        ]

    filled = pairs[:1]
    for end in pairs[1:]:
        filled += fan(filled[-1], end, 1)
        filled += [*fan(end, filled[-1], 0), end]
    return filled


def _nearest_link(
    both: tuple[Outline, Outline], start: Floats, end: Floats, side: int, place: float
) -> Floats:
    """Links a break that has no partner to the nearest place, allowing for how far the plate has moved."""
    own, other = both[side], both[1 - side]
    mine = own.at(np.array([start[side], place, end[side]]))[:, 1:]
    places = np.linspace(start[1 - side], end[1 - side], 513)
    theirs = other.at(places)[:, 1:]
    share = (place - start[side]) / (end[side] - start[side])
    moved = mine[1] + (1 - share) * (theirs[0] - mine[0]) + share * (theirs[-1] - mine[2])
    link = np.full(2, places[np.argmin(lengths(theirs - moved))])
    link[side] = place
    return link


def _least_twist_mm(aft: Outline, forward: Outline) -> float:
    """The place on `forward` to match with place 0 on `aft`, where no breaks show the way."""
    shares = np.arange(2048) / 2048
    first, second = (np.fft.fft(o.at(shares * o.girth_mm)[:, 1:] @ np.array([1, 1j])) for o in (aft, forward))
    return float(shares[np.argmax(np.fft.ifft(second * first.conj()).real)]) * forward.girth_mm
