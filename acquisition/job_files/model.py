"""What every kind of job file has in common."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Protocol, Self, get_args, get_origin

from pydantic import ConfigDict, TypeAdapter
from pydantic_core import to_jsonable_python

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import Input, Name, Remark, parse
from acquisition.job_files.confirmations import ConfirmedValue, settled
from acquisition.job_files.mending import changed_fields
from calc.messages import Finding, InputError, Text
from calc.verdicts.slips import Effect, Mend, Slip, explained
from calc.verdicts.verdict import UNFINISHED, judged, verdict_of

if TYPE_CHECKING:
    from calc.capacity_table import CapacityTable
    from calc.ship_tank.gauged_tank import GaugedTank
    from calc.ship_tank.tilt_tables import TiltTable

TiltTableName = Literal["trim-corrections", "list-corrections", "volume-by-trim"]

# JJG 702 appendix D 2.1: three times steel's 0.000012 per °C.
STEEL_CUBICAL_EXPANSION_PER_C = 36e-6
_FINDINGS = TypeAdapter(list[Finding], config=ConfigDict(defer_build=True))


class Row(Input):
    """One row of a table. A field's name ends in its unit, which headings are checked against."""

    # Other headings for a column, without their unit: {"level_mm": ("液位高度", "液位")}.
    headings: ClassVar[dict[str, tuple[str, ...]]] = {}


class Result(Protocol):
    """A frozen dataclass of figures."""

    @property
    def findings(self) -> Sequence[Finding]: ...


@dataclass(frozen=True)
class TankVolume:
    """What a tank holds at one sounding, in litres at 20 °C, and what its reader should know."""

    volume_l: float
    findings: Sequence[Finding] = ()
    expanded_uncertainty_l: float | None = None


class JobFile(Input):
    """Everything that one result is computed from. A field typed as a list of rows is a table."""

    kind: str
    name: Name = "job"
    simulated: bool = False
    # Free text for documents: ship, customer and the like.
    details: dict[str, Remark] = {}  # noqa: RUF012 (pydantic copies defaults)
    # What a live job found that its numbers cannot show: checklists, instruments, waits.
    recorded_findings: list[Finding] = []  # noqa: RUF012
    confirmations: list[ConfirmedValue] = []  # noqa: RUF012

    def __getstate__(self) -> dict[Any, Any]:
        """What a file has cached stays behind when it goes to a worker process."""
        fields = {name: self.__dict__[name] for name in type(self).model_fields}
        return super().__getstate__() | {"__dict__": fields}

    @abstractmethod
    def evaluate(self) -> Result:
        """The job's figures, and the findings that follow from its numbers."""

    @property
    def is_finished(self) -> bool:
        """False for a live job's file while more is to be measured."""
        return UNFINISHED not in self.recorded_findings

    def slips(self) -> Iterable[Slip]:
        """The values that the job's other values speak against: one for each slip, the likeliest first."""
        return ()

    def effect_beside(self, result: Any, mended: Self, its_result: Any) -> Effect | None:
        """What a slip does to this file's result. By default, the most that it moves the upright table."""
        from calc.verdicts.table_effect import table_effect

        permitted_percent = its_result.permitted_uncertainty_percent
        if permitted_percent is None or result.permitted_uncertainty_percent is None:
            return None
        return table_effect(self.capacity_table(1, 0, 0), mended.capacity_table(1, 0, 0), permitted_percent)

    def mended(self, changes: Iterable[Mend]) -> Self:
        held = {name: getattr(self, name) for name in (*self.attachment_fields(), *self.nested_fields())}
        fields = self.model_dump(exclude=set(held), exclude_unset=True)
        fields |= {name: value for name, value in held.items() if value is not None}
        return parse(type(self), changed_fields(fields, changes))

    def examined(self, result: Result, slips: Iterable[Slip] | None = None) -> list[Finding]:
        """The result's findings, led by those on slips. Each is weighed by mending it in a copy."""
        own, doubts = list(dict.fromkeys(result.findings)), []
        for slip in self.slips() if slips is None else slips:
            effect = slip.effect
            # A copy that is refused shows nothing, and the slip is held unweighed.
            with suppress(InputError):
                if slip.changes:
                    mended = self.mended(slip.changes)
                    its_result = mended.evaluate()
                    effect = effect or self.effect_beside(result, mended, its_result)
                    own = explained(own, its_result.findings, effect)
            doubts.append(settled(slip.finding(effect), self.confirmations))
        return [*doubts, *own]

    def prepared(self, progress: Callable[[float], object] = lambda share: None) -> Self:
        """The same job with its slow work done and attached, such as finding a scan's shell."""
        return self

    def reworked_differences(self) -> list[Text]:
        """Does that work again, and says where what is attached differs."""
        return []

    def capacity_table(self, step_mm: int, trim_by_stern_m: float, list_deg: float) -> "CapacityTable":
        """Volumes at 20 °C at multiples of the step."""
        raise InputError(
            "kind",
            "this kind of job has no capacity table; see its results",
            "此类作业没有容量表，请查看其计算结果",
        )

    def table_findings(self, step_mm: int, trim_by_stern_m: float, list_deg: float) -> Sequence[Finding]:
        """What the reader of `capacity_table` should know: by default, what a tilt hides at its two ends."""
        if not (trim_by_stern_m or list_deg):
            return ()
        ends_mm = self.capacity_table(1, trim_by_stern_m, list_deg).sounding_mm[[0, -1]].tolist()
        volumes = (self.volume_at(end_mm, trim_by_stern_m, list_deg) for end_mm in ends_mm)
        return list(dict.fromkeys(finding for volume in volumes for finding in volume.findings))

    def tilt_table(self, which: TiltTableName, step_mm: int) -> "TiltTable":
        """Corrections to a sounding in mm, or volumes in litres, with a column for each trim or list."""
        raise InputError(
            "kind",
            "this kind of job has no such table; that takes the tank's shape, from the geometric method",
            "此类作业没有该表，该表需要用几何测量法测得液舱形状",
        )

    def volume_at(self, sounding_mm: float, trim_by_stern_m: float, list_deg: float) -> TankVolume:
        """The volume at one sounding, interpolated in the 1 mm table (JJG 702 appendix D 2.3)."""
        import numpy as np

        from calc.ship_tank.existing_table import outside_table

        table = self.capacity_table(1, trim_by_stern_m, list_deg)
        lowest_mm, highest_mm = table.sounding_mm[0], table.sounding_mm[-1]
        if not lowest_mm <= sounding_mm <= highest_mm:
            raise outside_table(sounding_mm, lowest_mm, highest_mm)
        return TankVolume(float(np.interp(sounding_mm, table.sounding_mm, table.volume_l)))

    def shaped_tank(self) -> "GaugedTank | None":
        """The tank's shape with its gauge, where the job has measured one."""
        return None

    def reference_height_mm(self) -> float | None:
        """Sounding plus ullage, where the job gives it."""
        height_mm: float | None = getattr(getattr(self, "gauge", None), "reference_height_mm", None)
        return height_mm

    def smallest_measurable_height_mm(self) -> float:
        """The sounding from which a ship's tank keeps its stated uncertainty (JJG 702 5.3)."""
        from calc.ship_tank.volumetric_rules import MINIMUM_HEIGHT_MM

        return float(MINIMUM_HEIGHT_MM)

    def cubical_expansion_per_c(self) -> float:
        """Of the tank's shell: that of the job's `tank_material`, or else steel's."""
        from calc.ship_tank.fills import CUBICAL_EXPANSION_PER_C

        material = getattr(self, "tank_material", None)
        return STEEL_CUBICAL_EXPANSION_PER_C if material is None else CUBICAL_EXPANSION_PER_C[material]

    @classmethod
    def attachment_fields(cls) -> list[str]:
        return [
            name
            for name, field in cls.model_fields.items()
            if Attachment in (field.annotation, *get_args(field.annotation))
        ]

    def attachments(self) -> dict[str, Attachment]:
        """The files that the job holds, by field name."""
        return {name: file for name in self.attachment_fields() if (file := getattr(self, name)) is not None}

    @classmethod
    def nested_fields(cls) -> list[str]:
        """The fields that hold another job file."""
        return [
            name
            for name, field in cls.model_fields.items()
            if any(JobFile in get_args(choice) for choice in get_args(field.annotation))
        ]

    @classmethod
    def tables(cls) -> dict[str, type[Row]]:
        """The row model of each table, by field name."""
        rows = {name: _row_model(field.annotation) for name, field in cls.model_fields.items()}
        return {name: row for name, row in rows.items() if row is not None}


class KindOfFile(Protocol):
    """What reading a job file needs of a kind of job. The kinds stand above, and are handed in."""

    @property
    def job_file(self) -> type[JobFile]: ...


def _row_model(annotation: Any) -> type[Row] | None:
    for argument in get_args(annotation):
        if get_origin(annotation) is list and isinstance(argument, type) and issubclass(argument, Row):
            return argument
        if get_origin(annotation) is not list and (row := _row_model(argument)):
            return row
    return None


def report(job_file: JobFile) -> dict[str, Any]:
    """The job's result as JSON data, with its verdict."""
    result = job_file.evaluate()
    recorded = (settled(each, job_file.confirmations) for each in job_file.recorded_findings)
    findings = dict.fromkeys([*job_file.examined(result), *recorded])
    return concluded(figures_of(job_file, result), judged(findings))


def figures_of(job_file: JobFile, result: Result) -> dict[str, Any]:
    return {"kind": job_file.kind, "name": job_file.name, "simulated": job_file.simulated, **_plain(result)}


def concluded(figures: dict[str, Any], findings: Sequence[Finding]) -> dict[str, Any]:
    """A result with its `judged` findings and its verdict. Only one that passed is valid until any day."""
    verdict = verdict_of(findings)
    result = figures | {
        "findings": plain_findings(findings),
        "verdict": verdict,
        "passed": verdict == "passed",
    }
    return result | {"due_on": None} if "due_on" in figures and verdict != "passed" else result


def plain_findings(findings: Sequence[Finding]) -> list[dict[str, Any]]:
    return [asdict(finding) for finding in findings]


def findings_in(result: Mapping[str, Any]) -> list[Finding]:
    """Those of a result as JSON data, from any release."""
    return _FINDINGS.validate_python(result["findings"])


def _plain(value: object) -> Any:
    # The fallback takes NumPy's arrays and scalars. JSON has no infinity, which degrees of freedom can be.
    return to_jsonable_python(value, inf_nan_mode="null", fallback=lambda array: array.tolist())
