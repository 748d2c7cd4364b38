"""What every kind of job file has in common."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, get_args, get_origin

from pydantic_core import to_jsonable_python

from acquisition.inputs import Input, Name, Remark
from calc.messages import Finding, InputError

if TYPE_CHECKING:
    from calc.capacity_table import CapacityTable


class Row(Input):
    """One row of a table. A field's name ends in its unit, which headings are checked against."""

    # Other headings for a column, without their unit: {"level_mm": ("液位高度", "液位")}.
    headings: ClassVar[dict[str, tuple[str, ...]]] = {}


class Result(Protocol):
    """A frozen dataclass of figures."""

    @property
    def findings(self) -> Sequence[Finding]: ...


class JobFile(Input):
    """Everything that one result is computed from. A field typed as a list of rows is a table."""

    kind: str
    name: Name = "job"
    simulated: bool = False
    # Free text for documents: ship, customer and the like.
    details: dict[str, Remark] = {}  # noqa: RUF012 (pydantic copies defaults)
    # What a live job found that its numbers cannot show: checklists, instruments, waits.
    recorded_findings: list[Finding] = []  # noqa: RUF012

    @abstractmethod
    def evaluate(self) -> Result:
        """The job's figures, and the findings that follow from its numbers."""

    def capacity_table(self, step_mm: int, trim_by_stern_m: float, list_deg: float) -> "CapacityTable":
        """Volumes at 20 °C at multiples of the step."""
        raise InputError(
            "kind",
            f"a {self.kind} job has no capacity table; use calc for its results",
            f"{self.kind} 类作业没有容量表，请用 calc 查看其结果",
        )

    @classmethod
    def tables(cls) -> dict[str, type[Row]]:
        """The row model of each table, by field name."""
        rows = {name: _row_model(field.annotation) for name, field in cls.model_fields.items()}
        return {name: row for name, row in rows.items() if row is not None}


def _row_model(annotation: Any) -> type[Row] | None:
    for argument in get_args(annotation):
        if get_origin(annotation) is list and isinstance(argument, type) and issubclass(argument, Row):
            return argument
        if get_origin(annotation) is not list and (row := _row_model(argument)):
            return row
    return None


def report(job_file: JobFile) -> dict[str, Any]:
    """The job's result as JSON data. It has passed unless a finding has the severity `error`."""
    result = job_file.evaluate()
    findings = list(dict.fromkeys([*result.findings, *job_file.recorded_findings]))
    return {
        "kind": job_file.kind,
        "name": job_file.name,
        "simulated": job_file.simulated,
        **_plain(result),
        "findings": _plain(findings),
        "passed": all(finding.severity != "error" for finding in findings),
    }


def _plain(value: object) -> Any:
    # The fallback takes NumPy's arrays and scalars. JSON has no infinity, which degrees of freedom can be.
    return to_jsonable_python(value, inf_nan_mode="null", fallback=lambda array: array.tolist())
