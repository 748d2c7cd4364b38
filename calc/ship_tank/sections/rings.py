"""Every outline resampled alike, so that point j of each lies on one lengthwise line."""

import itertools
from math import ceil, radians, sqrt

import numpy as np

from calc.ship_tank.sections.matching import seams
from calc.ship_tank.sections.model import Floats, cross, lengths, wrapped
from calc.ship_tank.sections.outline import Outline
from calc.ship_tank.sections.splines import without_facet_bias

FACET_TURN_RAD = radians(2)
FACET_SAG_MM = 1.0
FACET_WARP_MM = 4.0
OUT_OF_PLANE_MM = 30.0
PROBES = 48


def matched_rings(outlines: list[Outline]) -> tuple[Floats, list[int]]:
    """Points shaped (outline, line, xyz), and which of the lines are seams."""
    places = _with_corrugations(seams(outlines), outlines)
    parts: list[Floats] = []
    starts = [0]
    probes = _sampled(outlines, np.linspace(places[:-1], places[1:], PROBES + 1))
    for panel, (start, end) in enumerate(itertools.pairwise(places)):
        if (end - start).max() > 1e-4:
            facets = _facets(probes[:, panel, :, 1:])
            parts.append(without_facet_bias(_sampled(outlines, np.linspace(start, end, facets + 1)))[:-1])
            starts.append(starts[-1] + facets)
    return np.concatenate(parts).swapaxes(0, 1), starts[:-1]


def warp_mm(aft: Floats, forward: Floats) -> Floats:
    """How far from flat the panel between two (y, z) chords is."""
    return np.asarray(2 * np.abs(cross(aft, forward)) / np.maximum(lengths(aft) + lengths(forward), 1e-9))


def _sampled(outlines: list[Outline], places_mm: Floats) -> Floats:
    return np.stack([outline.at(places_mm[..., k]) for k, outline in enumerate(outlines)], axis=-2)


def _facets(probes_yz: Floats) -> int:
    """How many facets a panel needs across it, for its curvature and for its twist."""
    chords = np.diff(probes_yz, axis=0)
    chord_mm = lengths(chords)
    turn = np.abs(wrapped(np.diff(np.arctan2(chords[..., 1], chords[..., 0]), axis=0)))
    turn *= chord_mm[1:] > 1e-3
    for_turn = turn.max() * PROBES / FACET_TURN_RAD
    for_sag = PROBES * sqrt((turn * chord_mm[1:]).max() / (8 * FACET_SAG_MM))
    across = probes_yz[-1] - probes_yz[0]
    for_warp = sqrt(warp_mm(across[:-1], across[1:]).max() / FACET_WARP_MM)
    curved = 2 if for_sag > 0.05 else 1
    return min(ceil(max(for_turn, for_sag, for_warp, curved)), 256)


def _with_corrugations(places_mm: Floats, outlines: list[Outline]) -> Floats:
    """Adds a seam through each point of an end section that is not flat, so that no fold is cut off."""
    for k in (0, -1):
        outline = outlines[k]
        if np.ptp(outline.points_mm[:, 0]) > OUT_OF_PLANE_MM:
            known, rows = places_mm[:, k], np.arange(len(places_mm))
            wanted = known[0] + (outline.places_mm - known[0]) % outline.girth_mm
            wanted = wanted[np.abs(wanted[:, None] - known).min(axis=1) > 1e-4]
            at = np.sort(np.append(rows, np.interp(wanted, known, rows)))
            places_mm = np.column_stack([np.interp(at, rows, column) for column in places_mm.T])
    return places_mm
