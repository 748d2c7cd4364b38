"""The geometric method from a mesh or a scan, where all that is typed is the gauge and the deadwood."""

from functools import partial

import numpy as np

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import parse
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from tests.benchmarks.slips import mistyping
from tests.benchmarks.slips.scoring import Method

# Convex outlines, as shares of the breadth and depth, and how much of the breadth is left at the forward end.
TUNING = {
    "box": ([(0, 0), (1, 0), (1, 1), (0, 1)], 1),
    "hopper": ([(0, 0), (0.8, 0), (1, 0.2), (1, 1), (0, 1)], 1),
    "sloping deck": ([(0, 0), (1, 0), (1, 0.9), (0, 1)], 0.8),
    "bow": ([(0, 0), (0.5, 0), (0.85, 0.4), (1, 1), (0, 1)], 0.6),
    "camber": ([(0, 0), (0.9, 0), (1, 0.1), (1, 0.97), (0.5, 0.993), (0, 1)], 1),
    "rise of floor": ([(0, 0), (1, 0.06), (1, 1), (0, 1)], 0.9),
    "topside": ([(0, 0), (0.75, 0), (1, 0.2), (1, 0.8), (0.6, 1), (0, 1)], 1),
}
HELD_OUT = {
    "trapezium": ([(0, 0), (0.55, 0), (1, 1), (0, 1)], 0.85),
    "vee": ([(0, 0), (0.9, 0.25), (1, 0.6), (1, 0.98), (0, 1)], 0.7),
    "two chines": ([(0, 0), (0.7, 0), (0.92, 0.08), (1, 0.3), (0.95, 0.95), (0, 1)], 1),
    "peak": ([(0, 0), (0.6, 0.02), (1, 0.7), (1, 1), (0, 0.96)], 0.55),
}
MM_PER = {"m": 1000, "cm": 10, "mm": 1}


def true_tank(rng, held_out, scale):
    """The job without its shape, and the shape's vertices in hull axes with its faces."""
    shapes = HELD_OUT if held_out else TUNING
    name = list(shapes)[rng.integers(len(shapes))]
    outline, forward = shapes[name]
    grid, side = rng.choice([1, 10, 100]), rng.choice([-1, 1])
    size = [
        int(grid * round(scale * rng.uniform(*span) / grid))
        for span in ((12e3, 30e3), (7e3, 14e3), (8e3, 16e3))
    ]
    length, width, depth = size
    vertices = [
        (x, side * y * width * share, z * depth)
        for x, share in ((0, 1), (length, forward))
        for y, z in outline
    ]
    count = len(outline)
    faces = [[at, (at + 1) % count, (at + 1) % count + count, at + count] for at in range(count)]
    faces += [list(range(count))[::-1], list(range(count, 2 * count))]
    x, across = round(length * rng.uniform(0.03, 0.3)), rng.uniform(0.05, 0.45)
    floor = np.interp(across, *zip(*outline[:2], strict=True)) * depth
    deck = np.interp(across, *zip(*outline[:-3:-1], strict=True)) * depth
    y = round(side * across * width * (1 + (forward - 1) * x / length))
    z = round(floor + rng.choice([0, 0, 10, 15, 20, 120]))
    inner, upper = round(deck - z + rng.normal(0, 3)), int(rng.choice([0, 350, 600, 760, 900, 1400, 6200]))
    gauge = {
        "kind": "hatch" if 0 < upper < 2000 and rng.random() < 0.4 else "tube",
        "x_mm": x,
        "y_mm": y,
        "z_mm": z,
    }
    gauge["reference_height_mm"] = inner + upper + int(rng.integers(8, 20))
    if rng.random() < 0.7:
        gauge |= {"upper_height_mm": upper, "inner_height_mm": inner}
    job = {
        "kind": "ship-tank-geometric",
        "name": name,
        "length_between_draft_marks_m": round(length / 1000 * rng.uniform(4, 8) + depth / 400, 1),
        "steel_c": round(rng.uniform(2, 38), 1),
        "gauge": gauge,
        "deadwood": [row for row in members(rng, size, scale) if rng.random() < 0.5],
    }
    return job, np.array(vertices), faces


def members(rng, size, scale):
    length, width, depth = size
    web = int(max(100, 10 * round(scale * rng.uniform(20, 40))))
    steel = int(rng.integers(8, 15))

    def row(name, bottom, top, effect="displaces", **piece):
        return {"name": name, "effect": effect, "from_z_mm": bottom, "to_z_mm": top} | piece

    bar = {"length_mm": length, "height_mm": web, "thickness_mm": steel}
    flange = {"flange_width_mm": web // 2, "flange_thickness_mm": steel + 3}
    count = int(0.75 * width // rng.uniform(650, 900))
    yield row("bottom longitudinals", 0, web, shape="tee", count=count, **bar, **flange)
    yield row("deck longitudinals", depth - web, depth, shape="flat-bar", count=count, **bar)
    frames = bar | {"length_mm": int(0.8 * depth), "height_mm": 3 * web}
    yield row("web frames", depth // 5, depth, shape="tee", count=length // 3500 + 1, **frames, **flange)
    plate = {"length_mm": 3 * web, "width_mm": 2 * web, "thickness_mm": steel}
    yield row("brackets", 0, 3 * web, shape="plate", count=int(rng.integers(4, 20)), **plate)
    yield row("cargo line", 300, 300 + web, shape="pipe", length_mm=length, diameter_mm=web)
    yield row("coil", 150, 400, volume_l=round(length * width * rng.uniform(1e-6, 4e-6)))
    yield row("stiffeners", 0, depth, volume_l=round(length * width * depth * rng.uniform(1e-9, 6e-9)))
    yield row("sump", -400, 0, "adds", volume_l=int(rng.integers(100, 900)))
    step = {"length_mm": length // 10, "width_mm": width // 4, "height_mm": depth // 8}
    yield row("step", 0, step["height_mm"], shape="box", **step)
    yield row("trunk", depth, depth + 300, "adds", shape="box", length_mm=1800, width_mm=1200, height_mm=300)


def in_file(points_mm, unit, axes):
    return points_mm * (1, -1 if axes == "right-handed" else 1, 1) / MM_PER[unit] + 0.0


def mesh_job(rng, held_out):
    job, vertices, faces = true_tank(rng, held_out, rng.choice([0.35, 0.6, 1]))
    told = {"unit": str(rng.choice(list(MM_PER))), "axes": str(rng.choice(["hull", "right-handed"]))}
    lines = [f"v {x} {y} {z}" for x, y, z in in_file(vertices, **told)]
    lines += ["f " + " ".join(str(at + 1) for at in face) for face in faces]
    return job | told | {"mesh": Attachment.of_bytes("\n".join(lines).encode(), "tank.obj")}


def scan_job(rng, held_out):
    """The shell is found once, and stays attached through every slip."""
    job, vertices, faces = true_tank(rng, held_out, 0.3)
    corners = vertices[[[face[0], *face[at : at + 2]] for face in faces for at in range(1, len(face) - 1)]]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    chosen = corners[rng.choice(len(corners), 40_000, p=areas / areas.sum())]
    points_mm = np.einsum("pk,pki->pi", rng.dirichlet([1, 1, 1], len(chosen)), chosen)
    told = {"unit": "m", "axes": "right-handed"}
    points = in_file(points_mm + rng.normal(0, 1, points_mm.shape), **told)
    text = "".join(f"{x:.4f} {y:.4f} {z:.4f}\n" for x, y, z in points)
    job |= told | {"scan": Attachment.of_bytes(text.encode(), "tank.xyz")}
    return job | {"scan_shell": parse(GeometricFile, job).prepared().scan_shell}


def true_job(draw, rng, held_out):
    """One whose uncertainty is over the regulation's is no true job. No slip is looked for here."""
    while True:
        fields = draw(rng, held_out)
        if all(each.severity != "error" for each in parse(GeometricFile, fields).evaluate().findings):
            return fields


def misread(fields, rng):
    field, choices = (("unit", list(MM_PER)), ("axes", ["hull", "right-handed"]))[rng.integers(2)]
    typed = str(rng.choice([each for each in choices if each != fields[field]]))
    return mistyping.Slipped(fields | {field: typed}, (field,), "chosen wrongly", fields[field], typed)


def unseen(fields, slipped):
    if slipped.how == "left out":
        return "nothing else in a job says that the member is there"
    has_inner_height = fields["gauge"].keys() & {"inner_height_mm", "upper_height_mm"}
    if slipped.place == "gauge.z_mm" and not has_inner_height and abs(slipped.typed - slipped.true) <= 500:
        return "with neither h nor h0, the dipping point may be a plate or a well of that height"
    return None


METHODS = {
    "geometric, mesh": Method(
        partial(true_job, mesh_job), tables=("deadwood",), unseen=unseen, other_slips=(misread,)
    ),
    "geometric, scan": Method(
        partial(true_job, scan_job), tables=("deadwood",), unseen=unseen, share_of_jobs=0.1
    ),
}
