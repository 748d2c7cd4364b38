"""Which of a batch's shared values reach a car."""

from collections.abc import Mapping
from typing import Any

from acquisition.batches.car_list import Line, spelling
from acquisition.batches.views import Shared
from acquisition.job_files.plain_words import plain
from acquisition.jobs.job import parse_settings
from acquisition.jobs.settings import lapsed, reworded_details, same
from acquisition.jobs.views import Amendment, NewJob
from acquisition.kinds.rail_car.procedure import RailCarProcedure, Settings
from acquisition.log.records.batches import BatchHeader, ListedCar
from acquisition.log.records.jobs import JobHeader
from calc.messages import InputError, Text

KIND = "rail-car"
NO_HEADER = BatchHeader(settings={}, instruments={}, details={})

# The list may give these car by car, so shared settings are checked with any that will do.
_STAND_INS = {"design_pressure_mpa": 1, "load_kg": 1000, "density_kg_m3": 500}
_MISSING = Text(
    "is missing; give it on this line, or for the batch if the car is of the batch's type",
    "缺少此项，请在本行填写；车型与整批相同时也可整批填写",
)
_NO_DENSITY = Text(
    "appendix 3 does not list this liquid; check its name, or give its density in a column “Density”",
    "附录 3 没有此介质，请核对名称，或在“密度”列中给出密度",
)


def header_after(old: BatchHeader, change: Shared) -> BatchHeader:
    """A shared value lapses with what it rests on, as a job's does."""
    gone = lapsed(
        Settings, old.settings, change.settings, reworded=reworded_details(old.details, change.details)
    )
    stated = {name: value for name, value in old.settings.items() if name not in gone} | change.settings
    given = {name: value for name, value in stated.items() if value is not None}
    checked = parse_settings(RailCarProcedure, _STAND_INS | given).model_dump(mode="json")
    return BatchHeader(
        settings=checked | {name: None for name in _STAND_INS if name not in given},
        instruments=old.instruments | change.instruments,
        details={key: text.strip() for key, text in (old.details | change.details).items() if text.strip()},
    )


def any_car(header: BatchHeader) -> NewJob:
    """A car with nothing of its own, on which the shared instruments can be checked."""
    return NewJob(kind=KIND, name="-", settings=header.settings | _STAND_INS, instruments=header.instruments)


def new_job(header: BatchHeader, line: Line) -> NewJob:
    foreign = _not_for(header.settings, header.details, line.settings, line.details)
    shared = {name: value for name, value in header.settings.items() if name not in foreign}
    settings = {name: value for name, value in (shared | line.settings).items() if value is not None}
    for name, field in Settings.model_fields.items():
        if field.is_required() and name not in settings:
            raise InputError(f"settings.{name}", *_MISSING)
    if not settings.keys() & {"product", "density_kg_m3"}:
        raise InputError("settings.product", *(_NO_DENSITY if line.details.get("product") else _MISSING))
    details = {key: text for key, text in (header.details | line.details).items() if text}
    return NewJob(
        kind=KIND, name=line.number, settings=settings, instruments=header.instruments, details=details
    )


def listed_paths(line: Line) -> list[str]:
    return [*(f"settings.{name}" for name in line.settings), *(f"details.{key}" for key in line.details)]


def amendment_for(
    car: JobHeader, listed: ListedCar, old: BatchHeader, new: BatchHeader, change: Shared
) -> tuple[Amendment, list[str]]:
    """What a correction means for one car, and the paths at which the car keeps another value."""

    def own(group: str, has: Mapping[str, Any], shared: Mapping[str, Any]) -> dict[str, Any]:
        return {
            name: has.get(name)
            for name in {*has, *shared}
            if f"{group}.{name}" in listed.own or _differ(has.get(name), shared.get(name))
        }

    own_settings, own_details = (
        own("settings", car.settings, old.settings),
        own("details", car.details, old.details),
    )
    # A role that the batch left out went to the instrument of its name.
    by_name = {role: role for role, name in car.instruments.items() if name == role}
    own_roles = own("instruments", car.instruments, by_name | old.instruments)
    # With the old value where the new is empty: clearing the batch's must not clear another liquid's.
    either = old.settings | {name: value for name, value in new.settings.items() if value is not None}
    foreign = _not_for(either | {"product": new.settings["product"]}, new.details, own_settings, own_details)
    settings = {
        name: value
        for name, value in new.settings.items()
        if name in change.settings or value != old.settings.get(name)
    }
    details = {key: new.details.get(key, "") for key in change.details}
    wanted: dict[str, tuple[Mapping[str, Any], Mapping[str, Any], set[str]]] = {
        "settings": (settings, car.settings, {*own_settings, *foreign}),
        "instruments": (change.instruments, car.instruments, set(own_roles)),
        "details": (details, car.details, set(own_details)),
    }
    reaching = {
        group: {name: value for name, value in values.items() if name not in kept}
        for group, (values, _, kept) in wanted.items()
    }
    keeps = [
        f"{group}.{name}"
        for group, (values, has, kept) in wanted.items()
        for name, value in values.items()
        if name in kept and _differ(has.get(name), value)
    ]
    return Amendment.model_validate(reaching), keeps


def lapsing(car: JobHeader, change: Amendment) -> list[str]:
    """The values that an amendment takes from a car and does not replace."""
    gone = lapsed(
        Settings, car.settings, change.settings, reworded=reworded_details(car.details, change.details)
    )
    gone += [name for name, value in change.settings.items() if value is None and car.settings.get(name)]
    return [f"settings.{name}" for name in gone]


def in_words(problem: InputError) -> Text:
    """Led by the setting's title, where it names one."""
    field = Settings.model_fields.get(problem.field.removeprefix("settings."))
    if field is None:
        return plain(problem)
    extra: Any = field.json_schema_extra
    return plain(problem).about(Text(field.title or "", extra["title_zh"]))


def _differ(one: object, other: object) -> bool:
    return one != other and not (one in (None, "") and other in (None, ""))


def _not_for(
    settings: Mapping[str, Any],
    details: Mapping[str, str],
    own_settings: Mapping[str, Any],
    own_details: Mapping[str, str | None],
) -> list[str]:
    """The shared settings that were stated for another product or type than this car's."""
    liquid = own_details.get("product")
    other_liquid = ["details.product"] if liquid and not same(liquid, details.get("product")) else []
    car_type, own = settings.get("car_type"), dict(own_settings)
    if car_type and spelling(own.get("car_type") or "") == spelling(car_type):
        own["car_type"] = car_type
    # Where the batch names a type, its plate is that type's.
    return lapsed(Settings, settings, own, settings if car_type else (), other_liquid)
