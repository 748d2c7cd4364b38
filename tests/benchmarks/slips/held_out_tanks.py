"""True geometric jobs of tanks as ships have them. No check is tuned on these, or written with them in view.

A family draws a starboard or centre tank from x = 0 and z = 0; a survey then places, mirrors and measures it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from acquisition.base.inputs import parse
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile

METHODS = ("by hand", "open sections", "total station")


class Plate(NamedTuple):
    """`at` takes 0 to 1 to (y, z). `steps` is the fewest that a crew would cross it in."""

    at: Callable
    steps: int = 1
    from_corner: bool = True

    @property
    def length(self):
        return sum(math.dist(self.at(a), self.at(b)) for a, b in pairwise(np.linspace(0, 1, 5)))


@dataclass
class Tank:
    """`outline(x)` runs along the bottom, up the outer side and back. The deck is over the dipping point."""

    length: float
    outline: Callable
    dip_y: float
    knuckles: tuple = ()
    steps: tuple = ()
    dip_x: tuple = (0.05, 0.3)
    fewest_sections: int = 4
    rake: tuple = (0, 0)  # Of each end bulkhead, in x for each z.
    has_flat_floor: bool = True


def flat(start, end, from_corner=True):
    return Plate(lambda t: tuple(a + t * (b - a) for a, b in zip(start, end, strict=True)), 1, from_corner)


def flats(*corners):
    return [flat(start, end) for start, end in pairwise(corners)]


def arc(y, z, radius_y, radius_z, from_deg, to_deg, steps=6, from_corner=False):
    def at(t):
        angle = math.radians(from_deg + t * (to_deg - from_deg))
        return y + radius_y * math.cos(angle), z + radius_z * math.sin(angle)

    return Plate(at, steps, from_corner)


def camber(from_y, to_y, z, rise):
    return Plate(lambda t: (from_y + t * (to_y - from_y), z + 4 * rise * t * (1 - t)), 4)


def sizes(rng, length, breadth, depth):
    """Drawn together, so that a long tank is a broad and deep one too, and rounded as a drawing has them."""
    share, unit = rng.random(), rng.choice([1, 10, 50, 100])
    shares = np.clip(share + rng.normal(0, 0.15, 3), 0, 1)
    return [
        float(round(low * (high / low) ** each / unit) * unit)
        for (low, high), each in zip((length, breadth, depth), shares, strict=True)
    ]


def centre_tank(rng, is_open):
    length, breadth, depth = sizes(rng, (5000, 22000), (3500, 11000), (2500, 11000))
    half, rise = breadth / 2, breadth / rng.uniform(45, 100)
    sheer = rng.choice([0, 1]) * rng.uniform(0.005, 0.02) * length

    def outline(x):
        deck = depth + sheer * (x / length) ** 2
        walls = flats((-half, deck), (-half, 0), (half, 0), (half, deck))
        return [*walls[1:], camber(half, -half, deck, rise), walls[0]]

    return Tank(length, outline, rng.uniform(-0.6, 0.6) * half)


def wing_with_bilge(rng, is_open):
    length, breadth, depth = sizes(rng, (4000, 24000), (2200, 9000), (2200, 12000))
    inner = 0 if is_open else rng.choice([0, 1]) * round(rng.uniform(1500, 6000), -2)
    radius, drop = rng.uniform(0.18, 0.35) * min(breadth, depth), breadth * rng.uniform(0, 0.04)
    taper, sheer = rng.choice([0, 1]) * rng.uniform(0.03, 0.25), rng.choice([0, 0.012]) * length

    def outline(x):
        side, deck = inner + breadth * (1 - taper * (x / length) ** 2), depth + sheer * (x / length) ** 2
        return [
            flat((inner, 0), (side - radius, 0)),
            arc(side - radius, radius, radius, radius, -90, 0),
            flat((side, radius), (side, deck - drop), False),
            *flats((side, deck - drop), (inner, deck), (inner, 0)),
        ]

    return Tank(length, outline, inner + rng.uniform(0.1, 0.35) * breadth)


def hopper_tank(rng, is_open):
    length, breadth, depth = sizes(rng, (6000, 24000), (3000, 10000), (3500, 12000))
    out, up = rng.uniform(0.15, 0.3) * breadth, rng.uniform(0.12, 0.28) * depth
    has_topside, drop = not is_open and rng.random() < 0.6, rng.uniform(0, 0.03) * breadth
    knuckle = round(rng.uniform(0.35, 0.65) * length, -2) if rng.random() < 0.5 else None
    narrowing = rng.uniform(0.1, 0.3) * breadth

    def outline(x):
        side = breadth - (narrowing * max(x - knuckle, 0) / (length - knuckle) if knuckle else 0)
        top = [(side, 0.78 * depth), (side - out, depth - drop)] if has_topside else [(side, depth - drop)]
        return flats((0, 0), (side - out, 0), (side, up), *top, (0, depth), (0, 0))

    return Tank(length, outline, rng.uniform(0.08, 0.3) * breadth, (knuckle,) if knuckle else ())


def flared_end_tank(rng, is_open):
    """At the bow it narrows forward; at the stern it narrows aft, where its floor also lifts."""
    length, breadth, depth = sizes(rng, (3200, 16000), (2400, 8500), (2400, 10000))
    is_stern, power = rng.random() < 0.5, rng.uniform(1.3, 2.2)
    at_floor, at_deck = rng.uniform(0.3, 0.6), rng.uniform(0.1, 0.3)
    floor_share, fullness = rng.uniform(0.45, 0.7), rng.uniform(-0.3, 0.9)
    lift, sheer = is_stern * rng.uniform(0, 0.2) * depth, rng.uniform(0, 0.025) * length

    def outline(x):
        run = max(1 - x / length if is_stern else x / length, 0) ** power
        foot, top = breadth * floor_share * (1 - at_floor * run), breadth * (1 - at_deck * run)
        floor, deck = lift * run, depth + sheer * run
        shell = Plate(
            lambda t: (foot + (top - foot) * (t + fullness * t * (1 - t)), floor + t * (deck - floor)), 6
        )
        crown = (0, deck + top / 40)
        return [flat((0, floor), (foot, floor)), shell, *flats((top, deck), crown, (0, floor))]

    dip_x = (0.85, 0.95) if is_stern else (0.05, 0.3)
    return Tank(length, outline, 0.12 * breadth, dip_x=dip_x, fewest_sections=5, has_flat_floor=not is_stern)


def double_bottom(rng, is_open):
    length, breadth, depth = sizes(rng, (6000, 24000), (3500, 12000), (1000, 2200))
    rise, radius = rng.choice([0, 1]) * rng.uniform(0.005, 0.02) * breadth, rng.uniform(0.5, 0.7) * depth
    taper = rng.choice([0, 1]) * rng.uniform(0.05, 0.25)

    def outline(x):
        side = breadth * (1 - taper * (x / length) ** 2)
        return [
            flat((0, 0), (side - radius, rise)),
            arc(side - radius, rise + radius, radius, radius, -90, 0),
            flat((side, rise + radius), (side, depth), False),
            *flats((side, depth), (0, depth), (0, 0)),
        ]

    return Tank(length, outline, rng.uniform(200, 500), has_flat_floor=not rise)


def cylinder(rng, is_open):
    length, diameter, _ = sizes(rng, (5000, 26000), (2200, 9000), (1, 1))
    radius, centre = diameter / 2, rng.choice([0, 1]) * round(0.6 * diameter, -2)
    oval, steps = rng.uniform(-0.002, 0.002), int(rng.choice([16, 18, 20, 24]))
    ring = arc(centre, radius, radius * (1 + oval), radius, -90, 270, steps)
    return Tank(length, lambda x: [ring], centre + 20, has_flat_floor=False)


def raked_bunker(rng, is_open):
    length, breadth, depth = sizes(rng, (4500, 12000), (2000, 6000), (1800, 6500))
    flare, narrowing = rng.uniform(0.05, 0.3) * breadth, rng.uniform(0, 0.25) * breadth

    def outline(x):
        side = breadth - narrowing * x / length
        return flats((0, 0), (side - flare, 0), (side, depth), (0, depth), (0, 0))

    rake = rng.uniform(0.03, 0.15)
    return Tank(
        length, outline, 0.2 * breadth, dip_x=(0.2, 0.4), rake=rng.permutation([0, 1]) * (-rake, rake)
    )


def stepped_tank(rng, is_open):
    """Forward of a step, the floor stands higher, the deck lower, or the side farther in."""
    length, breadth, depth = sizes(rng, (5000, 20000), (2500, 9000), (2500, 10000))
    step, which = round(rng.uniform(0.45, 0.75) * length, -2), rng.integers(3)
    share, chine = rng.uniform(0.08, 0.35), rng.uniform(0.1, 0.2) * min(breadth, depth)

    def outline(x):
        by = [share * (x > step and which == each) for each in range(3)]
        floor, deck, side = by[0] * depth, depth * (1 - by[1]), breadth * (1 - by[2])
        low = [(0, floor), (side - chine, floor), (side, floor + chine)]
        return flats(*low, (side, deck - side / 50), (0, deck), low[0])

    return Tank(length, outline, 0.2 * breadth, steps=(step,), has_flat_floor=which == 1)


def tank_with_sump(rng, is_open):
    """A well across the floor at the after end, or one against the centre bulkhead a little way from it."""
    length, breadth, depth = sizes(rng, (6000, 20000), (3000, 9000), (2800, 10000))
    start = rng.choice([0, 1]) * round(rng.uniform(600, 1200), -2)
    end, well = start + round(rng.uniform(900, 1800), -2), round(rng.uniform(250, 600), -1)
    across = round(rng.uniform(800, 1500), -2) if start else None
    chine = rng.uniform(0.1, 0.2) * min(breadth, depth)

    def outline(x):
        is_in = x < end and (x > start or not start)
        low = [(0, 0)]
        if is_in:
            edge = across or breadth - chine
            low = [(0, -well), (edge, -well), *([(edge, 0)] if across else [])]
        side = [(breadth - chine, 0), (breadth, chine), (breadth, depth - breadth / 50)]
        return flats(*low, *side, (0, depth), low[0])

    dip_x = ((start + 300) / length, (end - 300) / length)
    return Tank(length, outline, 400, steps=(start, end) if start else (end,), dip_x=dip_x)


def trunk_deck_tank(rng, is_open):
    """The trunk runs the whole length, or stands over the middle of the tank."""
    length, breadth, depth = sizes(rng, (6000, 22000), (3000, 9000), (2500, 9000))
    across, tall = round(rng.uniform(0.35, 0.65) * breadth, -1), round(rng.uniform(600, 1500), -1)
    ends = tuple(round(rng.uniform(*span) * length, -2) for span in ((0.15, 0.35), (0.6, 0.85)))
    steps, radius = ends if rng.random() < 0.5 else (), rng.uniform(0.15, 0.25) * min(breadth, depth)

    def outline(x):
        top = [(0, depth)]
        if not steps or steps[0] < x < steps[1]:
            top = [(across, depth), (across, depth + tall), (0, depth + tall)]
        return [
            flat((0, 0), (breadth - radius, 0)),
            arc(breadth - radius, radius, radius, radius, -90, 0),
            flat((breadth, radius), (breadth, depth), False),
            *flats((breadth, depth), *top, (0, 0)),
        ]

    return Tank(length, outline, across / 2, steps=steps, dip_x=(0.4, 0.55))


def j_shaped_wing(rng, is_open):
    """A double side and the double bottom under it, as one tank."""
    length, breadth, depth = sizes(rng, (9000, 26000), (5000, 13000), (6000, 14000))
    skin, floor = round(rng.uniform(1000, 2100), -2), round(rng.uniform(1200, 2100), -2)
    radius, hopper = round(rng.uniform(800, 1500), -2), round(rng.uniform(900, 1800), -2)
    wall = breadth - skin
    inside = [(wall, depth), (wall, floor + hopper), (wall - hopper, floor), (0, floor), (0, 0)]
    plates = [
        flat((0, 0), (breadth - radius, 0)),
        arc(breadth - radius, radius, radius, radius, -90, 0),
        flat((breadth, radius), (breadth, depth), False),
        *flats((breadth, depth), *inside),
    ]
    return Tank(length, lambda x: plates, wall + 0.15 * skin)


# Form 2 has a centre bulkhead, a straight deck, and one x a section.
OF_FORM_2 = (wing_with_bilge, hopper_tank, flared_end_tank, double_bottom, stepped_tank, tank_with_sump)
BY_HAND = (*OF_FORM_2, centre_tank, cylinder, trunk_deck_tank, j_shaped_wing)
FAMILIES = {"open sections": OF_FORM_2, "by hand": BY_HAND, "total station": (*BY_HAND, raked_bunker)}


def stations(rng, tank):
    """Each section's x, and whether it lies on a bulkhead, a knuckle or the face of a step."""
    faces = [x + side * rng.uniform(4, 10) for x in tank.steps for side in (-1, 1)]
    fixed = sorted([0, tank.length, *tank.knuckles, *faces])
    count = rng.integers(max(tank.fewest_sections + len(tank.steps), len(fixed)), 10)
    gaps, parts = np.diff(fixed), np.ones(len(fixed) - 1, int)
    for _ in range(count - len(fixed)):
        parts[np.argmax(gaps / parts)] += 1
    unevenness, unit = rng.choice([0, 0.25]), rng.choice([1, 10, 100])
    between = [
        round((start + gap * (part + rng.uniform(-1, 1) * unevenness) / many) / unit) * unit
        for start, gap, many in zip(fixed, gaps, parts, strict=False)
        for part in range(1, many)
    ]
    return sorted([(x, True) for x in fixed] + [(x, False) for x in between])


def heights_at(tank, x, y):
    """The floor and the deck."""
    ring = [plate.at(t) for plate in tank.outline(x) for t in np.linspace(0, 1, 1 + 20 * plate.steps)]
    met = [
        z0 + (z1 - z0) * (y - y0) / (y1 - y0)
        for (y0, z0), (y1, z1) in pairwise([*ring, ring[0]])
        if min(y0, y1) <= y <= max(y0, y1) and abs(y1 - y0) > 1e-9
    ]
    return min(met), max(met)


class Survey:
    """One crew's habits, and the rows that they write."""

    def __init__(self, rng, tank, method):
        self.rng, self.tank, self.method = rng, tank, method
        self.side = rng.choice([-1, 1])
        self.from_x = rng.choice([0, 0, 1]) * round(rng.uniform(5000, 90000), -2)
        self.from_z = rng.choice([0, 0, 1]) * round(rng.uniform(700, 2000), -1) * (method != "open sections")
        self.noise, self.waviness = rng.choice([0, 0.5, 1, 2, 3]), rng.choice([0, 1, 2, 3])
        self.stride, self.more = rng.choice([2000, 3200, 4400]), rng.integers(2)
        self.marks, self.direction = rng.random() < 0.6, rng.choice([-1, 1])
        self.is_free = method == "total station" and rng.random() < 0.6
        self.stations = stations(rng, tank)

    def read(self, value):
        return round(value + self.rng.normal(0, self.noise))

    def shares(self, plates):
        """Which plate each point is on, and how far along it."""
        for index, plate in enumerate(plates):
            steps = max(plate.steps + self.more * (plate.steps > 1), math.ceil(plate.length / self.stride))
            steps += index == 0 and len(plates) < 5 and steps == 1
            steps += self.is_free and plate.length > 1500 and self.rng.random() < 0.3
            for step in range(steps):
                off = self.rng.uniform(-0.2, 0.2) if step and self.method == "total station" else 0
                yield index, (step + off) / steps

    def section(self, name, x, is_fixed):
        tank, rng = self.tank, self.rng
        plates, scatter = tank.outline(x), rng.uniform(10, 30)
        shares = list(self.shares(plates))
        if self.method == "open sections":
            shares = [each for each in shares if each[0] < len(plates) - 2] + [(len(plates) - 2, 0)]
        elif self.is_free:
            start = rng.integers(len(shares))
            shares = shares[start:] + shares[:start]
        rake = tank.rake[0] * (x == 0) + tank.rake[1] * (x == tank.length)
        section_x, rows = x + rng.normal(0, self.noise) * bool(x), []
        for index, t in shares[:: 1 if self.method == "open sections" else self.direction]:
            own_x, plate = section_x, plates[index]
            if self.method == "total station":
                own_x = (
                    x + rake * plate.at(t)[1] + (rng.uniform(-4, 4) if is_fixed else rng.normal(0, scatter))
                )
                plate = tank.outline(own_x)[index] if rake or not is_fixed else plate
            y, z = np.add(plate.at(t), rng.normal(0, self.waviness, 2) * bool(t))
            is_datum = self.method == "open sections" and (index, t) == (0, 0)
            rows.append(
                {
                    "section": name,
                    "x_mm": round(self.from_x + own_x),
                    "y_mm": 0 if is_datum else self.read(self.side * y),
                    "z_mm": self.read(self.from_z + z),
                    **({"corner": int(not t and plate.from_corner)} if self.marks else {}),
                }
            )
        return rows

    def shape(self):
        prefix = self.rng.choice(["", "S"])
        named = [(f"{prefix}{number}", *each) for number, each in enumerate(self.stations, 1)]
        sections = [self.section(*each) for each in named]
        fields = {"sections": [row for rows in sections for row in rows]}
        if self.marks and self.tank.knuckles:
            at_knuckles = (name for name, x, _ in named if x in self.tank.knuckles)
            fields["section_notes"] = [{"section": name, "knuckle": True} for name in at_knuckles]
        if self.method == "open sections":
            decks = (self.tank.outline(x)[-2] for _, x, _ in named)
            fields["open_sections"] = [
                {
                    "section": rows[0]["section"],
                    "centre_height_mm": self.read(deck.at(1)[1]),
                    "side_height_mm": rows[-1]["z_mm"],
                }
                for rows, deck in zip(sections, decks, strict=True)
            ]
        if self.method != "total station":
            fields["measured_by"] = str(self.rng.choice(["tape", "rangefinder"]))
            if self.rng.random() < 0.6:
                fields["spacings"] = [
                    {"section": later[0]["section"], "distance_mm": max(round(distance), 1)}
                    for earlier, later in pairwise(sections)
                    for distance in later[0]["x_mm"] - earlier[0]["x_mm"] + self.rng.uniform(-4, 4, 3)
                ]
        return fields

    def gauge(self):
        rng, tank = self.rng, self.tank
        x = rng.uniform(*tank.dip_x) * tank.length
        floor, deck = heights_at(tank, x, tank.dip_y)
        floor += rng.choice([0, 0, 10, 20])  # A striking plate.
        upper = rng.uniform(100, 1100)
        gauge = {
            "kind": str(rng.choice(["tube", "hatch"])),
            "x_mm": round(self.from_x + x),
            "y_mm": round(self.side * tank.dip_y),
            "z_mm": round(self.from_z + floor),
            "reference_height_mm": self.read(deck - floor + upper),
        }
        if rng.random() < 0.7:
            gauge["upper_height_mm"] = self.read(upper)
            if rng.random() < 0.7:
                gauge["inner_height_mm"] = self.read(deck - floor)
        return gauge

    def deadwood(self):
        rng, tank = self.rng, self.tank
        ring = np.array(
            [plate.at(t) for plate in tank.outline(tank.length / 2) for t in (0, 0.25, 0.5, 0.75)]
        )
        (y0, z0), (y1, z1) = ring.min(axis=0), ring.max(axis=0)
        y, z = ring.T
        gross_l = abs(y @ np.roll(z, 1) - z @ np.roll(y, 1)) / 2 * tank.length / 1e6
        length, depth = round(tank.length - rng.choice([0, 100]), -1), z1 - z0
        dip_x = np.mean(tank.dip_x) * tank.length
        floor, deck = heights_at(tank, dip_x, tank.dip_y)
        web, thick = round(float(np.clip(depth / 35, 80, 350)), -1), int(rng.choice([8, 9, 10, 12, 14]))
        bar = {"length_mm": length, "height_mm": web, "thickness_mm": thick}
        flanged = bar | {"flange_width_mm": round(0.45 * web, -1), "flange_thickness_mm": thick + 2}
        across, up = max(round((y1 - y0) / 850) - 1, 1), max(round(depth / 850) - 1, 1)
        along, near = (0, tank.length), (max(dip_x - 300, 0), dip_x + 300)
        beside, frames = (tank.dip_y - 150, tank.dip_y + 150), max(round(tank.length / 3000), 1)
        ladder = {"width_mm": 400, "height_mm": 65, "thickness_mm": 10, "diameter_mm": 22}
        ladder |= {"length_mm": round(deck - floor, -1), "rung_spacing_mm": 300}
        coil = {"shape": "pipe", "length_mm": round(0.85 * length, -2), "diameter_mm": 48}
        frame = {"shape": "plate", "length_mm": round(0.9 * depth, -1), "width_mm": 2.5 * web}
        dome = {"shape": "box", "length_mm": 800, "width_mm": 600, "height_mm": 100}
        lump = {"volume_l": round(gross_l * rng.uniform(0.001, 0.012), 1)}
        brackets = {"volume_l": round(rng.uniform(0.5, 6), 2)}
        # Its extents hold 168 L.
        well = {"volume_l": round(min(gross_l / 150, 168) * rng.uniform(0.4, 1))}
        profile = {"shape": str(rng.choice(["angle", "tee", "bulb"]))} | flanged
        members = [
            ("side longitudinals", profile, up, (z0 + 0.2 * depth, z0 + 0.9 * depth), along, None),
            ("web frames", frame | {"thickness_mm": thick}, frames, (z0, z0 + 0.9 * depth), along, (y0, y1)),
            ("ladder", {"shape": "ladder"} | ladder, 1, (floor, deck), near, beside),
            ("heating coils", coil, across, (z0 + 150, z0 + 198), along, (y0, y1)),
            ("brackets", brackets, 2 * frames, (z0, z0 + 0.3 * depth), along, (y0, y1)),
            ("structure, from the drawings", lump, 1, (z0, z1), along, (y0, y1)),
            ("hatch coaming", dome, 1, (deck, deck + 100), near, beside),
        ]
        if tank.has_flat_floor:
            members += [
                ("bottom longitudinals", {"shape": "flat-bar"} | bar, across, (0, web), along, (y0, y1)),
                ("suction well", well, 1, (floor - 400, floor), (near[0], near[1] + 800), beside),
            ]
        chosen = sorted(rng.permutation(len(members))[: rng.choice([0, 1, 2, 3, 4, 5])])
        return [self.member(*members[index]) for index in chosen]

    def member(self, name, piece, count, z, x, y):
        adds = name in ("hatch coaming", "suction well")
        row = {"name": name, "effect": "adds" if adds else "displaces", **piece, "count": count}
        spans = {"z": np.add(z, self.from_z)}
        if self.rng.random() < 0.5:
            spans["x"] = np.add(x, self.from_x)
            if y and self.rng.random() < 0.7:
                spans["y"] = sorted(np.multiply(y, self.side))
        for axis, (start, end) in spans.items():
            row |= {f"from_{axis}_mm": round(start), f"to_{axis}_mm": round(end)}
        return row


def plain(value):
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [plain(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def surveyed(rng, family, method):
    survey = Survey(rng, family(rng, method == "open sections"), method)
    return plain(
        {
            "kind": "ship-tank-geometric",
            "name": f"{family.__name__.replace('_', ' ')} ({'P' if survey.side < 0 else 'S'})",
            "length_between_draft_marks_m": round((survey.from_x + survey.tank.length) / 1000 + 45, 1),
            "steel_c": round(rng.uniform(3, 38), 1),
            **survey.shape(),
            "gauge": survey.gauge(),
            "deadwood": survey.deadwood(),
        }
    )


def true_job(rng, method):
    """The fields of a true `ship-tank-geometric` job file, with the family of its shape in `name`.

    A survey too sparse for JJG 702 is no valid job, and is drawn again. No doubt has a say in that.
    """
    family = FAMILIES[method][rng.integers(len(FAMILIES[method]))]
    while True:
        fields = surveyed(rng, family, method)
        result = parse(GeometricFile, fields).evaluate()
        if not {"uncertainty-too-large", "points-too-far-apart"} & {each.code for each in result.findings}:
            return fields
