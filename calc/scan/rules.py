"""What a result says of its scan. JJG 702 admits scanners (table 1) but sets no limits for a cloud."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from calc.messages import Finding, Text
from calc.scan.shell import Shell
from calc.scan.solid import SIDES

CLAUSE = "JJG 702 7.4.3.2"
WELL_SEEN_PERCENT, SIDE_WELL_SEEN_PERCENT = 90, 75
# Over twice the ±2 mm of table 1: more than a fit scanner on sound plating gives.
ROUGH_MM = 5
# How far a measured height may be from the deck of any shape: the deck plate lies between h and h0.
DECK_AGREES_WITHIN_MM = 50

EXCLUDES = Text(
    "The surface is the plating's inner face, so corrugations are already left out. Stiffeners, frames, "
    "pipes and ladders are not: those listed as deadwood are subtracted, once",
    "所得曲面为舱壁板内表面，槽形舱壁已扣除；扶强材、肋骨、管系和扶梯未扣除，仅按所列构件与附件扣除一次",
)


@dataclass(frozen=True)
class ScanSummary:
    point_count: int
    used_point_count: int
    set_up_count: int
    surface_m2: float
    seen_percent: float
    noise_mm: float
    residual_rms_mm: float
    residual_p95_mm: float
    excludes: str = EXCLUDES.en
    excludes_zh: str = EXCLUDES.zh


@dataclass(frozen=True)
class ScanSide:
    name: str
    name_zh: str
    seen_percent: float


@dataclass(frozen=True)
class ScanJoin:
    """How one set-up fits the others: on its marks, then on the overlap before and after refining."""

    set_up: int
    mark_rms_mm: float | None
    overlap_percent: float | None
    rms_before_mm: float | None
    rms_after_mm: float | None


@dataclass(frozen=True)
class ScanAdvice:
    """Where to set up again, and the side and area of the hole that it would fill."""

    name: str
    name_zh: str
    x_mm: float
    y_mm: float
    z_mm: float
    hole_area_m2: float


def summarise(shell: Shell, point_count: int, used_point_count: int, set_up_count: int) -> ScanSummary:
    areas_m2 = np.linalg.norm(shell.area_vectors_m2, axis=1)
    residuals_mm, seen_m2 = shell.residuals_mm[shell.seen], areas_m2[shell.seen]
    return ScanSummary(
        point_count,
        used_point_count,
        set_up_count,
        float(areas_m2.sum()),
        100 * shell.seen_share,
        shell.noise_mm,
        float(np.sqrt(np.average(residuals_mm**2, weights=seen_m2))),
        float(np.quantile(residuals_mm, 0.95, weights=seen_m2, method="inverted_cdf")),
    )


def sides_of(shell: Shell) -> list[ScanSide]:
    shares = shell.seen_share_by_side.tolist()
    return [ScanSide(*side, 100 * share) for side, share in zip(SIDES, shares, strict=True)]


def scan_findings(
    scan: ScanSummary, sides: Sequence[ScanSide], advice: Sequence[ScanAdvice], has_deadwood: bool
) -> Iterator[Finding]:
    yield Finding("scan-excludes", f"{CLAUSE} d), e)", "info", *EXCLUDES)
    if not has_deadwood:
        yield Finding(
            "scan-without-deadwood",
            f"{CLAUSE} d), e)",
            "warning",
            "No deadwood is listed, so the capacity includes every stiffener, pipe and ladder; list them",
            "未列出构件与附件，容量中仍含全部扶强材、管系和扶梯的体积，请补录",
        )
    worst = min(sides, key=lambda side: side.seen_percent)
    if scan.seen_percent < WELL_SEEN_PERCENT or worst.seen_percent < SIDE_WELL_SEEN_PERCENT:
        where = Text("", "")
        for at in advice[:1]:
            place = f"x = {at.x_mm:.0f}, y = {at.y_mm:.0f}, z = {at.z_mm:.0f} mm"
            where = Text(f" near {place}", f"在 {place} 附近")
        yield Finding(
            "scan-much-unseen",
            CLAUSE,
            "warning",
            f"The scan saw {scan.seen_percent:.1f} % of the surface, and {worst.seen_percent:.0f} % of the "
            f"{worst.name} side. The rest is bridged and U is wider for it; set up again{where.en}",
            f"扫描覆盖舱壁表面的 {scan.seen_percent:.1f} %，其中{worst.name_zh}为 {worst.seen_percent:.0f} "
            "%。"
            f"其余部分为推算所得，扩展不确定度相应增大；请{where.zh}补站扫描",
        )
    if scan.residual_rms_mm > ROUGH_MM:
        yield Finding(
            "scan-rough",
            CLAUSE,
            "warning",
            f"The points lie {scan.residual_rms_mm:.1f} mm (rms) from the fitted plating; check that the "
            "set-ups are joined, the unit is right and the tank is clean",
            f"点云相对拟合舱壁的均方根残差为 {scan.residual_rms_mm:.1f} mm；请检查各站拼接、"
            "单位及舱内是否清洁",
        )
