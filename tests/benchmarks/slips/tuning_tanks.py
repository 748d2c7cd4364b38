"""True jobs of the geometric method, on which its checks were tuned."""

import numpy as np

FAMILIES = ("box", "hopper", "bilge", "flare", "barrel", "step", "sump", "trunk", "bow")


def true_job(rng, method):
    families = [each for each in FAMILIES if method != "open sections" or each not in ("barrel", "trunk")]
    family = families[rng.integers(len(families))]
    grid = rng.choice([1, 10, 100])
    size = rng.choice([0.3, 0.5, 1, 1]) * (1 if method != "total station" else 1.2)
    length, width, height = (grid * round(size * rng.uniform(*span) / grid) for span in _SPANS_MM)
    outline = _outliner(rng, family, width, height, grid)
    stations = _stations(rng, family, length, grid)
    side, noise = rng.choice([-1, 1]), rng.choice([0, 1, 2, 4])
    is_marked = rng.random() < 0.6
    rows, opens = [], []
    for name, (x, is_within) in enumerate(stations, start=1):
        points = outline(x / length, is_within)
        if method == "open sections":
            deck = next(at for at, point in enumerate(points) if point[3] == "deck edge")
            heights = {"centre_height_mm": points[-1][1], "side_height_mm": points[deck][1]}
            opens.append({"section": name} | {k: round(v + rng.normal(0, noise)) for k, v in heights.items()})
            points = points[:deck] if family not in ("flare", "bow") else points[: deck + 1]
            if family in ("flare", "bow"):
                points[-1] = (points[-1][0], opens[-1]["side_height_mm"], True, "top")
        if method == "total station":
            points = _wandering(rng, points)
        for y, z, corner, role in points:
            is_end = name in (1, len(stations)) or is_within is not None
            along = rng.normal(0, 2 if is_end else 25) if method == "total station" else 0
            y, z = y + rng.normal(0, noise) * (y != 0), z + rng.normal(0, noise) * (role != "top")
            row = {"section": name, "x_mm": round(x + along), "y_mm": round(side * y), "z_mm": round(z)}
            rows.append(row | ({"corner": int(corner)} if is_marked else {}))
    dip = outline(0, False)
    y_mm = 0.5 * width if family == "barrel" else 0.08 * width
    deck = [(y, z) for y, z, _, _ in dip if z > 0.6 * height and y < 0.9 * width]
    inner = height if family == "barrel" else round(max(z for _, z in deck))
    job = {
        "kind": "ship-tank-geometric",
        "name": family,
        "length_between_draft_marks_m": float(rng.integers(60, 180)),
        "steel_c": round(rng.uniform(2, 36), 1),
        "measured_by": "total-station" if method == "total station" else "rangefinder",
        "sections": rows,
        "open_sections": opens,
        "deadwood": _deadwood(rng, length, width, height),
        "gauge": {"kind": "tube", "x_mm": round(0.05 * length), "y_mm": round(side * y_mm), "z_mm": 0},
    }
    upper = int(rng.integers(300, 1200))
    job["gauge"]["reference_height_mm"] = inner + upper
    if rng.random() < 0.6:
        job["gauge"] |= {"upper_height_mm": upper - int(rng.integers(0, 14)), "inner_height_mm": inner}
    if method != "total station" and rng.random() < 0.5:
        job["spacings"] = [
            {
                "section": name,
                "distance_mm": max(
                    0, round(stations[name - 1][0] - stations[name - 2][0] + rng.normal(0, noise / 2))
                ),
            }
            for name in range(2, len(stations) + 1)
            for _ in range(3)
        ]
    return job


_SPANS_MM = ((12_000, 28_000), (6000, 12_000), (6500, 13_000))


def _stations(rng, family, length, grid):
    """Each x, and whether it lies within the step, sump or trunk; None away from its faces."""
    count = int(rng.integers(6 if family == "bow" else 4, 8))
    shares = np.linspace(0, 1, count)
    if rng.random() < 0.4:
        shares[1:-1] += rng.uniform(-0.3, 0.3, count - 2) / (count - 1)
        shares = np.round(shares * length / grid) * grid / length
    plain = [(round(share * length), None) for share in shares]
    if family not in ("step", "sump", "trunk"):
        return plain
    start, end = (round(length * rng.uniform(*span) / grid) * grid for span in ((0.2, 0.45), (0.55, 0.8)))
    gap = int(rng.choice([1, 10, 20]))
    faces = [(start, False), (start + gap, True)]
    if family == "step":
        end = length + 1000
    else:
        faces += [(end, True), (end + gap, False)]
    others = [(x, start < x < end or None) for x, _ in plain if min(abs(x - start), abs(x - end)) > 400]
    return sorted(others + faces)


def _outliner(rng, family, width, height, grid):
    """Gives (y, z, is a corner, role) round the section at a share of the length."""

    def rounded(low, high):
        return max(grid, grid * round(rng.uniform(low, high) / grid))

    narrowing = [
        lambda s: 0,
        lambda s: s,
        lambda s: s**2,
        lambda s: s**2.7,
        lambda s: 1 - np.cos(1.4 * s),
        lambda s: max(0, s - 0.5) * 2,
    ][rng.choice(6, p=[0.3, 0.2, 0.2, 0.1, 0.1, 0.1])]
    taper, sheer = rng.uniform(0.05, 0.3), rng.choice([0, 0, 0.03]) * height
    camber, hopper = rng.choice([0, 0.02]) * width, rounded(0.1 * width, 0.22 * width)
    depth, is_cut, rate = rounded(0.04 * height, 0.15 * height), rng.random() < 0.5, rng.uniform(0.6, 1.8)
    arcs = int(rng.integers(5, 8))

    def outline(s, is_within):
        wide, high = width * (1 - taper * narrowing(s)), height + sheer * s * s
        if family == "barrel":
            angles = np.arange(20) * np.pi / 10
            return [
                (width / 2 + wide / 2 * np.sin(a), height / 2 * (1 - np.cos(a)), False, "") for a in angles
            ]
        floor = depth if family == "step" and is_within and not is_cut else 0
        wide -= hopper * bool(family == "step" and is_within and is_cut)
        if family in ("flare", "bow"):
            foot = 0.3 * width * (1 - 0.6 * s**1.5 if family == "bow" else 1)
            bent = rate * (1 - 0.7 * s if family == "bow" else 1)
            rises = np.linspace(0, 1, 8)
            spread = np.expm1(-bent * rises) / np.expm1(-bent)
            shell = [
                (foot + (wide - foot) * a, high * b, b in (0, 1), "")
                for a, b in zip(spread, rises, strict=True)
            ]
            points = [(0, 0, True, ""), *shell[:-1]]
        else:
            points = [(0, floor, True, "")]
            if family == "sump" and is_within:
                ends = (
                    (0.15 * width, 0),
                    (0.15 * width + 10, -depth),
                    (0.3 * width, -depth),
                    (0.3 * width + 10, 0),
                )
                points += [(y, z, True, "") for y, z in ends]
            points.append((0.45 * wide if family != "sump" else 0.4 * width, floor, False, "plate"))
            if family == "hopper":
                points += [(wide - hopper, 0, True, ""), (wide, hopper, True, "")]
            elif family == "bilge":
                angles = np.linspace(0, np.pi / 2, arcs)
                points += [
                    (wide - hopper * (1 - np.sin(a)), hopper * (1 - np.cos(a)), a in angles[[0, -1]], "")
                    for a in angles
                ]
            else:
                points.append((wide, floor, True, ""))
            points.append((wide, 0.6 * height, False, "plate"))
        points.append((wide, high, True, "deck edge"))
        if family == "trunk":
            ends = (0.6 * width, 0), (0.6 * width - 10, depth), (0.3 * width, depth), (0.3 * width - 10, 0)
            return [*points, *((y, high + z, True, "") for y, z in ends if is_within), (0, high, True, "")]
        crown = [(wide * a, high + camber * (1 - a * a), False, "") for a in (0.75, 0.5, 0.25) if camber]
        return [*points, *crown, (0, high + camber, True, "")]

    return outline


def _wandering(rng, points):
    """Points on a flat plate lie anywhere along it, and a section starts where it pleases."""
    shot = []
    for at, point in enumerate(points):
        if point[3] != "plate":
            shot.append(point)
            continue
        before, after = np.array(points[at - 1][:2]), np.array(points[at + 1][:2])
        for share in [[0.5], [0.33, 0.67]][rng.integers(2)]:
            shot.append((*(before + (after - before) * (share + rng.uniform(-0.1, 0.1))), False, ""))
    start = rng.integers(len(shot)) * (rng.random() < 0.3)
    return shot[start:] + shot[:start]


def _deadwood(rng, length, width, height):
    volume_l = length * width * height / 1e6
    coil = {"name": "coil", "effect": "displaces", "volume_l": round(volume_l * rng.uniform(2e-4, 2e-3))}
    bars = {"name": "bars", "effect": "displaces", "shape": "flat-bar", "length_mm": int(length)}
    bars |= {"height_mm": int(rng.choice([100, 150, 200])), "thickness_mm": int(rng.choice([8, 10, 12]))}
    bars |= {"count": int(width // 900), "from_z_mm": 0, "to_z_mm": bars["height_mm"]}
    return [each for each in (coil | {"from_z_mm": 200, "to_z_mm": 600}, bars) if rng.random() < 0.6]
