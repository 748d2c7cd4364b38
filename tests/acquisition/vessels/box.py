"""A box 20 m by 8 m by 10 m, sounded 8 m aft and 2 m to port of its middle, and its closed forms."""

import base64
import math

RING = [(0, 0, 1), (4000, 0, 0), (8000, 0, 1), (8000, 10000, 1), (0, 10000, 1)]
BOX = {
    "kind": "ship-tank-geometric",
    "name": "左 1 舱",
    "length_between_draft_marks_m": 120,
    "gauge": {"kind": "tube", "x_mm": 2000, "y_mm": 2000, "z_mm": 0, "reference_height_mm": 10800},
    "sections": [
        {"section": str(x), "x_mm": x, "y_mm": y, "z_mm": z, "corner": corner}
        for x in range(0, 20001, 5000)
        for y, z, corner in RING
    ],
}
CORNERS = "".join(f"v {x} {y} {z}\n" for x in (0, 20000) for y in (0, 8000) for z in (0, 10000))
FACES = "f 1 2 4 3\nf 5 7 8 6\nf 1 5 6 2\nf 3 4 8 7\nf 1 3 7 5\nf 2 6 8 4\n"
MESH_BOX = {key: value for key, value in BOX.items() if key != "sections"} | {
    "mesh": {"name": "box.obj", "base64": base64.b64encode((CORNERS + FACES).encode()).decode()},
    "unit": "mm",
    "axes": "hull",
}
UPRIGHT = {"trim_by_stern_m": 0, "list_deg": 0, "temperature_c": 20}


def box_l(sounding_mm, trim_by_stern_m=0, list_deg=0):
    return 160 * (sounding_mm - 8000 * trim_by_stern_m / 120 + 2000 * math.tan(math.radians(list_deg)))
