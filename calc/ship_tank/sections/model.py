"""Measured sections, in hull axes: x forward, y to starboard, z up."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Point:
    """A point on a section's outline. The curve breaks at a corner; None has that inferred."""

    x_mm: float
    y_mm: float
    z_mm: float
    corner: bool | None = None


@dataclass(frozen=True)
class Section:
    """Points in order round one outline. The lengthwise curves break at a knuckle; None has that inferred."""

    name: str
    points: tuple[Point, ...]
    knuckle: bool | None = None
    # False while more of its points are to be measured.
    is_whole: bool = True


def cross(first: Floats, second: Floats) -> Floats:
    """The cross product of (y, z) vectors: positive when `second` lies anticlockwise of `first`."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def edges(ring: Floats) -> Floats:
    """The vector from each point of a closed ring to the next."""
    return np.concatenate([ring[1:], ring[:1]]) - ring


def lengths(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.square(vectors).sum(axis=-1)))


def area_mm2(ring_yz: Floats) -> float:
    """The signed area of a closed ring, positive when anticlockwise."""
    return float(cross(ring_yz - ring_yz[0], edges(ring_yz)).sum() / 2)


def wrapped(angle_rad: Floats) -> Floats:
    """The same angle, between -π and π."""
    return (angle_rad + np.pi) % (2 * np.pi) - np.pi
