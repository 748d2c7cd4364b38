"""The part of a geometric job file that gives the tank's shape by a scan."""

from dataclasses import replace
from typing import Self

from pydantic import Field, model_validator

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import Input
from acquisition.scans.inputs import MOST_FILES, MarkRow, ScanAxes
from acquisition.scans.stored import StoredShell
from calc.messages import InputError
from calc.scan.comparison import ScanCheck, check_findings
from calc.scan.rules import scan_findings
from calc.ship_tank.geometric import GeometricResult

FILE_FIELDS = ("scan", *(f"scan_{number}" for number in range(2, MOST_FILES + 1)))


class ScanFields(Input):
    scan: Attachment | None = None
    scan_2: Attachment | None = None
    scan_3: Attachment | None = None
    scan_4: Attachment | None = None
    scan_5: Attachment | None = None
    scan_6: Attachment | None = None
    scan_7: Attachment | None = None
    scan_8: Attachment | None = None
    scan_9: Attachment | None = None
    scan_marks: list[MarkRow] = Field(default_factory=list)
    scan_axes: ScanAxes | None = None
    scan_shell: Attachment | None = None

    @model_validator(mode="after")
    def _numbers_its_files_in_order(self) -> Self:
        files = self.scan_files()
        for index, field in enumerate(FILE_FIELDS[: len(files)]):
            if getattr(self, field) is None:
                raise InputError(
                    field, "is missing; number the scans without a gap", "缺少此项；各站点云应连续编号"
                )
            if files[index] in files[:index]:
                raise same_scan_twice(field)
        return self

    def scan_files(self) -> tuple[Attachment, ...]:
        return tuple(file for field in FILE_FIELDS if (file := getattr(self, field)) is not None)


def same_scan_twice(field: str) -> InputError:
    return InputError(field, "is the same file as another set-up's", "与另一测站的点云文件相同")


def with_scan(result: GeometricResult, stored: StoredShell, checks: list[ScanCheck]) -> GeometricResult:
    notes = stored.notes
    return replace(
        result,
        scan=stored.summary,
        scan_sides=stored.sides,
        scan_joins=notes.joins,
        scan_advice=notes.advice,
        scan_checks=checks,
        findings=[
            *result.findings,
            *notes.findings,
            *scan_findings(stored.summary, stored.sides, notes.advice, bool(result.deadwood)),
            *check_findings(checks),
        ],
    )
