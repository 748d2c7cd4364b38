"""The names of a scan's figures."""

from calc.messages import Text

LABELS = {
    "difference_mm": Text("Measured less scanned", "实测减扫描"),
    "excludes": Text("What the surface excludes", "曲面已扣除的部分"),
    "excludes_zh": Text("", "曲面已扣除的部分"),
    "hole_area_m2": Text("Unseen area", "未扫描面积"),
    "largest_mm": Text("Largest", "最大偏差"),
    "mark_rms_mm": Text("Marks, rms", "标志残差（均方根）"),
    "measured_mm": Text("Measured", "实测值"),
    "noise_mm": Text("Noise", "点云噪声"),
    "overlap_percent": Text("Overlap", "重叠率"),
    "residual_p95_mm": Text("Residual, 95 %", "拟合残差（95 %）"),
    "residual_rms_mm": Text("Residual, rms", "均方根残差"),
    "rms_after_mm": Text("Refined, rms", "精化后残差"),
    "rms_before_mm": Text("Unrefined, rms", "精化前残差"),
    "scan": Text("Scan", "三维扫描"),
    "scan_advice": Text("Where to set up again", "建议补站位置"),
    "scan_checks": Text("Other measurements against the scan", "其他测量与扫描的比对"),
    "scan_joins": Text("Joining the set-ups", "多站拼接"),
    "scan_sides": Text("Share seen, by side", "各侧扫描覆盖率"),
    "scanned_mm": Text("Scanned", "扫描值"),
    "seen_percent": Text("Share seen", "扫描覆盖率"),
    "set_up": Text("Set-up", "测站"),
    "set_up_count": Text("Scan files", "点云文件数"),
    "surface_m2": Text("Area of the shell", "舱壁表面积"),
    "used_point_count": Text("Points after thinning", "抽稀后点数"),
}
