"""Small jobs with answers in closed form."""

# A box of 10 L per mm, filled at 20 °C.
BOX = {
    "kind": "ship-tank-volumetric",
    "name": "box",
    "measure_material": "stainless-steel",
    "tank_material": "carbon-steel",
    "gauge": {"reference_height_mm": 2500.5},
    "fills": [{"measure_l": 4000, "measure_c": 20, "level_mm": 400 * n, "tank_c": 20} for n in range(1, 6)],
}
BOX_TOML = """kind = "ship-tank-volumetric"
name = "box"
measure_material = "stainless-steel"
tank_material = "carbon-steel"
fills = "fills.csv"

[gauge]
reference_height_mm = 2500.5
"""
BOX_CSV = "measure_l,measure_c,level_mm,tank_c\n" + "".join(f"4000,20,{400 * n},20\n" for n in range(1, 6))
BOX_TABLE_AT_1000_MM = "sounding_mm,ullage_mm,volume_l\n1000,1500.5,10000.000\n2000,500.5,20000.000\n"

# Reads 6 L high on a full scale of 2 m³: 0.3 %.
METER = {
    "kind": "fuel-meter",
    "meter_type": "electromagnetic",
    "full_scale_m3": 2,
    "resolution_m3": 0.001,
    "expansion_per_c": 0.0008,
    "runs": [{"run": n, "load_percent": 20, "meter_m3": 0.206, "standard_m3": 0.2} for n in (1, 2, 3)],
}


def write_box(folder, toml=BOX_TOML, csv=BOX_CSV):
    (folder / "fills.csv").write_text(csv, encoding="utf-8")
    (folder / "job.toml").write_text(toml, encoding="utf-8")
    return folder / "job.toml"
