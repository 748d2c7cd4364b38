"""How result fields are named and rounded. A kind adds labels of its own."""

from calc.messages import Text
from calc.rounding import as_decimal, format_uncertainty, format_value

COMMON_LABELS = {
    "area_m2": Text("Area", "剖面面积"),
    "at_minimum_height": Text("At the minimum measuring height", "最小计量高度处"),
    "blind_volumes": Text("Volumes that the gauge cannot see", "计量盲区容量"),
    "bore_mm": Text("Bore", "内径"),
    "bottom_capacity_l": Text("Bottom capacity", "舱底量"),
    "budget": Text("Uncertainty budget", "不确定度分量"),
    "combined_uncertainty_l": Text("Combined uncertainty", "合成标准不确定度"),
    "contribution_l": Text("Contribution", "分量"),
    "count": Text("Count", "数量"),
    "cumulative_l": Text("Total", "累计容量"),
    "deadwood": Text("Deadwood (positive displaces)", "构件与附件（使容量减少为正）"),
    "deadwood_volume_l": Text("Deadwood volume", "构件与附件体积"),
    "dimensions_mm": Text("Dimensions", "几何尺寸"),
    "distance_mm": Text("Distance", "距离"),
    "duration_s": Text("Duration", "时长"),
    "error_l": Text("Error", "绝对误差"),
    "error_percent_full_scale": Text("Error of full scale", "示值误差"),
    "error_percent_reading": Text("Error of reading", "相对误差"),
    "expanded_uncertainty_l": Text("U, k = 2", "扩展不确定度"),
    "expanded_uncertainty_per_line_l": Text("U, per line", "按管路计的扩展不确定度"),
    "expanded_uncertainty_percent": Text("Relative U, k = 2", "相对扩展不确定度"),
    "fills": Text("Fills", "注液记录"),
    "flow_m3_h": Text("Flow", "流量"),
    "formula": Text("Formula", "计算公式"),
    "frame": Text("Frame", "肋位号"),
    "from_x_mm": Text("From x", "起点 x"),
    "from_y_mm": Text("From y", "起点 y"),
    "from_z_mm": Text("From z", "起点 z"),
    "full_sounding_mm": Text("Sounding when full", "满舱实高"),
    "gross_capacity_l": Text("Gross capacity", "舱容量（未扣除构件）"),
    "humidity_percent": Text("Relative humidity", "相对湿度"),
    "hz_deg": Text("Horizontal angle", "水平角"),
    "interpolation": Text("Interpolation", "插值方法"),
    "length_mm": Text("Length", "长度"),
    "level_mm": Text("Level", "液位高度"),
    "list_deg": Text("List to starboard", "横倾角（右倾为正）"),
    "load_percent": Text("Load", "负荷"),
    "longest_gap_s": Text("Longest gap", "最长中断"),
    "max_capacity_l": Text("Maximum capacity", "最大容量"),
    "max_level_mm": Text("Highest level", "最高液位"),
    "max_sounding_mm": Text("Highest sounding", "最大实高"),
    "measure_c": Text("Measure", "量器温度"),
    "measure_l": Text("Measure", "量器容量"),
    "meter_m3": Text("Meter", "燃油计示值"),
    "min_sounding_mm": Text("Lowest sounding", "最小实高"),
    "mpe_percent": Text("Maximum permissible error", "最大允许误差"),
    "name": Text("Name", "名称"),
    "permitted_uncertainty_percent": Text("Permitted U", "允许的扩展不确定度"),
    "pipeline_volume_l": Text("Pipeline contents, not included", "管线容量（不计入舱容）"),
    "pipelines": Text("Pipelines", "舱内管线"),
    "point_count": Text("Points", "测量点数"),
    "points": Text("Calibration points", "测量点"),
    "pressure_kpa": Text("Air pressure", "大气压力"),
    "reference_height_mm": Text("Reference height", "基准高度"),
    "return_m3": Text("Return", "回油量"),
    "rise_mm": Text("Rise", "液位增量"),
    "run": Text("Run", "序号"),
    "run_count": Text("Valid runs", "有效次数"),
    "runs": Text("Runs", "测量记录"),
    "sections": Text("Sections", "剖面"),
    "sensitivity": Text("Sensitivity", "灵敏系数"),
    "shape": Text("Shape", "形状"),
    "signed_volume_l": Text("Volume", "体积"),
    "smallest_measurable_height_mm": Text("Smallest measurable height", "最小计量高度"),
    "sounding_mm": Text("Sounding", "实高"),
    "standard_m3": Text("Standard", "标准值"),
    "standard_uncertainty": Text("Standard uncertainty", "标准不确定度"),
    "supply_m3": Text("Supply", "进油量"),
    "tank_c": Text("Tank", "舱内温度"),
    "temperature_c": Text("Temp.", "温度"),
    "to_x_mm": Text("To x", "止点 x"),
    "to_y_mm": Text("To y", "止点 y"),
    "to_z_mm": Text("To z", "止点 z"),
    "total_m3": Text("Total", "累积量"),
    "trim_by_stern_m": Text("Trim by the stern", "艉倾"),
    "ullage_mm": Text("Ullage", "空高"),
    "unit": Text("Unit", "单位"),
    "unseen_liquid_l": Text("Liquid at sounding 0", "实高为零时的液体"),
    "unseen_space_l": Text("Space at ullage 0", "空高为零时的空间"),
    "value_mm": Text("Length", "长度"),
    "void": Text("Void", "作废"),
    "volume_20c_l": Text("At 20 °C", "20 ℃ 容量"),
    "volume_l": Text("Capacity", "容量"),
    "within_mpe": Text("Within the limit", "符合允许误差"),
    "x_mm": Text("x", "纵坐标"),
    "y_mm": Text("y", "横坐标"),
    "z_mm": Text("z", "高度坐标"),
    "zenith_deg": Text("Zenith angle", "天顶距"),
}
# What a name holds, its unit, and its decimal places.
UNITS = (
    ("_percent", "%", 3),
    ("_m3_h", "m³/h", 4),
    ("_kg_m3", "kg/m³", 1),
    ("_m3", "m³", 6),
    ("_m2", "m²", 4),
    ("_mm", "mm", 1),
    ("_m_s", "m/s", 3),
    ("_m", "m", 2),
    ("_dm", "dm", 0),
    ("_kg", "kg", 0),
    ("_kpa", "kPa", 1),
    ("_mpa", "MPa", 2),
    ("_deg", "°", 1),
    ("_l", "L", 1),
    ("_c", "°C", 1),
    ("_s", "s", 0),
)
AS_GIVEN = {"load_percent", "mpe_percent", "permitted_uncertainty_percent"}


def _unit_and_decimals(field: str) -> tuple[str, int | None]:
    if "_percent_" in field:
        field = "_percent"
    return next(((unit, places) for ending, unit, places in UNITS if field.endswith(ending)), ("", None))


def unit(field: str) -> str:
    return _unit_and_decimals(field)[0]


def figure(field: str, value: object) -> str:
    """A value as it is shown, without its unit."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "是 yes" if value else "否 no"
    if isinstance(value, list):
        return ", ".join(figure(field, item) for item in value)
    if isinstance(value, dict):
        sizes = (f"{name.removesuffix('_mm')} {as_decimal(size):f}" for name, size in value.items())
        return ", ".join(sizes) or "–"
    if not isinstance(value, float):
        return str(value)
    if field in AS_GIVEN:
        return f"{as_decimal(value):f}"
    if "uncertainty" in field or field == "contribution_l":
        return format_uncertainty(value)
    places = 2 if field == "error_l" else _unit_and_decimals(field)[1]
    return f"{as_decimal(float(f'{value:.4g}')):f}" if places is None else format_value(value, places)
