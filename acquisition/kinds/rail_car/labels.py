"""The names of a rail car's figures."""

from calc.messages import Text
from calc.rail_car.car_types import DIMENSIONS

LABELS = {f"{name}_mm": words for name, words in DIMENSIONS.items()} | {
    "density_kg_m3": Text("Density", "密度"),
    "due_on": Text("Valid until", "有效期至"),
    "exact_fill_height_mm": Text("Exact filling height", "精确充装高度"),
    "fill_height_mm": Text("Filling height, K method", "充装高度（K 值法）"),
    "fill_uncertainty_percent": Text("Relative U at the filling height", "充装高度处的相对扩展不确定度"),
    "filled_percent": Text("Filled share F", "充装容积百分数 F"),
    "head_height_mm": Text("Head height h", "端板内高 h"),
    "heads_volume_l": Text("Heads V2", "端板容积 V2"),
    "height_dm": Text("Height", "高度"),
    "increase_l": Text("Increase", "增大容积"),
    "k_factor": Text("K", "K 值"),
    "liquid_mass_kg": Text("Liquid mass", "液相质量"),
    "load_volume_l": Text("Volume of the load V′", "充装容积 V′"),
    "pressure_increase_l": Text("Increase under pressure", "容积压力修正值"),
    "pressure_mpa": Text("Pressure", "罐内压力"),
    "pressure_table": Text("Increase under pressure, by height", "空罐容积压力修正值"),
    "shell_volume_l": Text("Shell V1", "圆筒容积 V1"),
    "total_volume_l": Text("Total volume", "总容积"),
}
