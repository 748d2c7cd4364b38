"""JJG 702 appendix C form 3 for a scanned tank: its files, what was seen, and how well it fits."""

from typing import Any

from acquisition.job_files.choices import CHOICES
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from api.documents.model import Block, Cell, Facts, Figure, Heading, Paragraph, Table, Words
from calc.messages import Text

# Each field with its heading and its decimal places.
_Columns = dict[str, tuple[Text, int]]

_SEEN = (Text("Surface seen (%)", "扫描覆盖率 (%)"), 1)
_CLOUD: _Columns = {
    "set_up_count": (Text("Set-ups", "测站数"), 0),
    "point_count": (Text("Points read", "读入点数"), 0),
    "used_point_count": (Text("Points after thinning", "抽稀后点数"), 0),
    "surface_m2": (Text("Area of the shell (m²)", "舱壁表面积 (m²)"), 1),
    "seen_percent": _SEEN,
    "noise_mm": (Text("Noise (mm)", "点云噪声 (mm)"), 1),
    "residual_rms_mm": (Text("RMS residual (mm)", "均方根残差 (mm)"), 1),
    "residual_p95_mm": (Text("95 % of residuals within (mm)", "95 % 残差不大于 (mm)"), 1),
}
_JOINS: _Columns = {
    "set_up": (Text("Set-up", "测站"), 0),
    "mark_rms_mm": (Text("RMS at the marks (mm)", "标志均方根残差 (mm)"), 1),
    "overlap_percent": (Text("Overlap (%)", "重叠率 (%)"), 0),
    "rms_before_mm": (Text("RMS before refining (mm)", "精化前均方根 (mm)"), 1),
    "rms_after_mm": (Text("RMS after refining (mm)", "精化后均方根 (mm)"), 1),
}
_CHECKS: _Columns = {
    "measured_mm": (Text("Measured (mm)", "实测值 (mm)"), 1),
    "scanned_mm": (Text("From the scan (mm)", "扫描值 (mm)"), 1),
    "difference_mm": (Text("Difference (mm)", "差值 (mm)"), 1),
    "largest_mm": (Text("Largest (mm)", "最大偏差 (mm)"), 1),
}


def scan_blocks(file: GeometricFile, result: dict[str, Any]) -> list[Block]:
    files: list[tuple[Words, Cell]] = []
    for field, attachment in file.attachments().items():
        title = Text("Shell found", "求得的舱壁模型") if field == "scan_shell" else Text("File", "文件名")
        files += [(title, attachment.name), ("SHA-256", attachment.sha256)]
    files += [
        (Text("Unit of the coordinates", "坐标单位"), file.unit),
        (Text("Axes", "坐标系"), CHOICES[file.axes] if file.axes else None),
    ]
    blocks: list[Block] = [Heading(Text("Scan files", "扫描文件")), Facts(files, pairs_per_row=1)]
    if not (scan := result.get("scan")):
        return blocks
    sides = result["scan_sides"]
    blocks += [
        Heading(Text("Point cloud", "点云")),
        Facts([(words, Figure.of(scan[field], places)) for field, (words, places) in _CLOUD.items()]),
        Paragraph(Text(scan["excludes"], scan["excludes_zh"]), small=True),
        Heading(Text("Share seen of each side (%)", "各侧扫描覆盖率 (%)")),
        Table([_name(side) for side in sides], [[Figure.of(side["seen_percent"], 1) for side in sides]]),
    ]
    if joins := result["scan_joins"]:
        rows = [_cells(join, _JOINS) for join in joins]
        blocks += [Heading(Text("Joining of the set-ups", "测站拼接")), Table(_headings(_JOINS), rows)]
    if checks := result["scan_checks"]:
        rows = [[_name(check), *_cells(check, _CHECKS)] for check in checks]
        title = Text("Other measurements against the scan", "其他测量与扫描的比对")
        blocks += [Heading(title), Table([Text("Item", "项目"), *_headings(_CHECKS)], rows)]
    return blocks


def _name(row: dict[str, Any]) -> Text:
    return Text(row["name"], row["name_zh"])


def _headings(columns: _Columns) -> list[Words]:
    return [words for words, _ in columns.values()]


def _cells(row: dict[str, Any], columns: _Columns) -> list[Cell]:
    return [Figure.of(row[field], places) for field, (_, places) in columns.items()]
