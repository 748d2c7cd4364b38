"""One step of a job: what the technician is asked, and what may be entered for it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BaseModel, create_model, model_validator

from acquisition.base.clock import Instant
from acquisition.base.inputs import NOT_BOOL, Input, LengthMm, Name, Number, labelled
from acquisition.log.entry import Entry
from acquisition.readings.readings import Reading
from acquisition.readings.repeats import Repeats, RepeatState
from calc.messages import InputError, Text

StepType = Literal["form", "reading", "length", "shot"]
StepState = Literal["open", "later", "done"]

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
    title: Text
    instruction: Text
    clause: str

    def about(self, subject: Text) -> "Prompt":
        title = Text(f"{subject.en} · {self.title.en}", f"{subject.zh} · {self.title.zh}")
        return self._replace(title=title)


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

    def view(self, instrument: str | None, wired: bool) -> StepView:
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
        )
