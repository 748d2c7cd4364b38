"""One step of a job: what the technician is asked, and what may be entered for it."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BaseModel, Field, PlainSerializer, create_model, model_validator

from acquisition.base.clock import Instant
from acquisition.base.inputs import NOT_BOOL, Input, LengthMm, Name, Number, labelled
from acquisition.jobs.record import Expected, source_of
from acquisition.log.entry import Entry
from acquisition.log.records.worksheet import StepSkipped
from acquisition.readings.readings import Reading
from acquisition.readings.repeats import Repeats, RepeatState
from calc.messages import Doubt, Finding, InputError, Severity, Text
from calc.messages.sorting import Audience, Bearing, Concerns

StepType = Literal["form", "reading", "length", "shot"]
StepState = Literal["open", "later", "done", "skipped"]

# Quantity: label, and the span outside which a typed value can only be a slip.
_TYPED_QUANTITIES: dict[str, tuple[Text, dict[str, float]]] = {
    "temperature_c": (Text("Temperature (°C)", "温度 (°C)"), {"ge": -100, "le": 300}),
    "humidity_percent": (Text("Relative humidity (%)", "相对湿度 (%)"), {"ge": 0, "le": 100}),
    "pressure_kpa": (Text("Air pressure (kPa)", "大气压力 (kPa)"), {"ge": 30, "le": 150}),
    "distance_mm": (Text("Reading (mm)", "读数 (mm)"), {"gt": 0, "le": 1e6}),
    "volume_l": (Text("Volume (L)", "容量 (L)"), {"gt": 0, "le": 1e6}),
    "total_m3": (Text("Reading (m³)", "示值 (m³)"), {"ge": 0, "le": 1e9}),
}


class Prompt(NamedTuple):
    """`if_skipped` is the finding that the clause implies; None for what nobody is unable to do.

    `copies` is what a form's answer becomes in a tank that is begun from this one.
    """

    title: Text
    instruction: Text
    clause: str
    if_skipped: Severity | None = "error"
    copies: Literal["layout", "expected"] | None = None

    def about(self, subject: Text) -> "Prompt":
        return Prompt(Text(f"{subject.en} · {self.title.en}", f"{subject.zh} · {self.title.zh}"), *self[1:])


@dataclass
class Table:
    """Like rows in the worksheet, and what may be done with them."""

    title: Text
    clause: str = ""
    # The finding for a row that is skipped; None if none can be.
    if_skipped: Severity | None = None
    # Skipping the first or the last row is an error, whatever the others are.
    needs_its_ends: bool = False
    # Rows can be inserted and moved.
    ordered: bool = False
    # False where a row is an event, which stays on record even when void.
    removable: bool = True
    # A copy of its tank gets as many rows.
    is_layout: bool = False
    numbers_by_position: bool = False
    # Given the rows' numbers before and after a move: the answers that change with it, by key.
    moved: Callable[[list[int], list[int]], dict[str, dict[str, Any]]] | None = None
    key: str = ""
    order: list[int] = field(default_factory=list)
    next_number: int = 0
    done_key: str | None = None


class Row(NamedTuple):
    """A `spare` row is on offer, and nothing is missing without it."""

    table: Table
    key: str
    label: Text
    spare: bool = False
    skip: Entry | None = None


class Need(NamedTuple):
    """Why a step cannot be done yet, and the step that must come first."""

    why: Text
    key: str | None = None


class Wait(NamedTuple):
    """Time that should pass before a step. Going ahead early is a finding, never a refusal."""

    since: Instant
    duration_s: float
    clause: str
    name: Text


class Confirmation(Input):
    """A step that records only its moment."""


class Shot(Input):
    """A total station's three values typed from its display, or none of them to read it."""

    hz_deg: Number | None = labelled(
        "Horizontal angle, clockwise (°)", "水平角，顺时针 (°)", None, ge=0, le=360
    )
    zenith_deg: Number | None = labelled("Zenith angle (°)", "天顶距 (°)", None, ge=0, le=360)
    distance_mm: LengthMm | None = labelled("Slope distance (mm)", "斜距 (mm)", None)
    instrument: Name | None = labelled("Instrument", "器具", None)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        missing = [name for name in ("hz_deg", "zenith_deg", "distance_mm") if getattr(self, name) is None]
        if 0 < len(missing) < 3:
            raise InputError(
                missing[0], "is missing; type both angles and the distance", "缺少此项，请输入两个角度和斜距"
            )
        return self


@cache
def reading_form(quantity: str) -> type[Input]:
    label, limits = _TYPED_QUANTITIES[quantity]
    fields: dict[str, Any] = {
        quantity: (Annotated[float | None, NOT_BOOL], labelled(label.en, label.zh, None, **limits)),
        "instrument": (Name | None, labelled("Instrument", "器具", None)),
    }
    return create_model("ValueReading", __base__=Input, **fields)


@cache
def form_schema(form: type[Input]) -> dict[str, Any]:
    return form.model_json_schema()


class FindingView(BaseModel):
    code: str
    clause: str
    severity: Severity
    message: str
    message_zh: str
    concerns: Concerns
    audience: Audience
    bearing: Bearing
    doubt: Doubt | None
    cell: str = Field(description="The key of the step or row concerned; empty if there is no one")


ShownFinding = Annotated[
    Finding,
    PlainSerializer(lambda each: FindingView(**asdict(each), cell=each.cell), return_type=FindingView),
]


class StepView(BaseModel):
    """POST a body that fits `form` to /jobs/{id}/steps/{key}. For a wired reading, {} reads `instrument`."""

    key: str
    type: StepType
    state: StepState
    optional: bool
    group: str | None
    group_zh: str | None
    title: str
    title_zh: str
    instruction: str
    instruction_zh: str
    clause: str
    form: dict[str, Any] | None
    suggested: dict[str, Any]
    instrument: str | None
    wired: bool
    wait_s: float
    value: dict[str, Any] | None
    seqs: list[int]
    repeat: RepeatState | None
    failed_reading: Reading | None
    part: str = Field("", description="The key of the tank that it belongs to, if any")
    needs: str | None = Field(None, description="What is missing while the state is `later`")
    needs_zh: str | None = None
    needs_key: str | None = None
    expected: dict[str, Any] | None = Field(None, description="Measured elsewhere; a guide, never a reading")
    expected_from: str | None = None
    expected_from_zh: str | None = None
    source: str | None = Field(None, description="`transcribed` or `copied`, unless entered on the spot")
    corrected: bool = False
    skip_reason: str | None = None


@dataclass
class Step:
    key: str
    takes: StepType
    prompt: Prompt
    form: type[Input]
    state: StepState = "later"
    optional: bool = False
    group: Text | None = None
    role: str | None = None
    # Refuses a form that is valid alone but clashes with the rest of the job.
    check: Callable[[Any], None] | None = None
    suggested: dict[str, Any] = field(default_factory=dict)
    # Stored with a reading: what it can be understood by only as things stand now.
    stamp: dict[str, Any] = field(default_factory=dict)
    wait_s: float = 0
    value: dict[str, Any] | None = None
    entries: tuple[Entry, ...] = ()
    repeats: Repeats | None = None
    failed_reading: Entry | None = None
    # What was entered for it, is not void, and fits what it asks now.
    standing: Sequence[Entry] = ()
    # The guidance offers it now. Any open step can be entered, due or not.
    due: bool = False
    need: Need | None = None
    # Why it can now only be typed from notes: what an instrument would read has changed since.
    past: Text | None = None
    takes_mean: bool = False
    # Although optional for now, since something else waits for it.
    may_skip: bool = False
    part: str = ""
    # Its place in the worksheet, from the outermost table in, and its title there.
    rows: tuple[Row, ...] = ()
    column: Text | None = None
    expected: Expected | None = None
    corrected: bool = False
    skip: Entry | None = None

    @property
    def current(self) -> tuple[Entry, ...]:
        """What a correction applies to: its value, or a length's latest attempt."""
        return self.repeats.current if self.repeats else self.entries

    @property
    def name(self) -> Text:
        return (self.prompt.about(self.group) if self.group else self.prompt).title

    def view(self, instrument: str | None, wired: bool) -> StepView:
        need, expected = self.need, self.expected
        return StepView(
            key=self.key,
            type=self.takes,
            state=self.state,
            optional=self.optional,
            group=self.group.en if self.group else None,
            group_zh=self.group.zh if self.group else None,
            title=self.prompt.title.en,
            title_zh=self.prompt.title.zh,
            instruction=self.prompt.instruction.en,
            instruction_zh=self.prompt.instruction.zh,
            clause=self.prompt.clause,
            form=form_schema(self.form) if self.state == "open" else None,
            suggested=self.suggested,
            instrument=instrument,
            wired=wired,
            wait_s=self.wait_s,
            value=self.value,
            seqs=[entry.seq for entry in self.entries],
            repeat=self.repeats.state() if self.repeats else None,
            failed_reading=Reading.of(self.failed_reading) if self.failed_reading else None,
            part=self.part,
            needs=need.why.en if need else None,
            needs_zh=need.why.zh if need else None,
            needs_key=need.key if need else None,
            expected=expected.values if expected else None,
            expected_from=expected.source.en if expected else None,
            expected_from_zh=expected.source.zh if expected else None,
            source=source_of(self.entries[-1]) if self.entries else None,
            corrected=self.corrected,
            skip_reason=StepSkipped.of(self.skip).reason if self.skip else None,
        )
