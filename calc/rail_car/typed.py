"""The numbers typed for a car so far, each under its place in the job file."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from calc.messages import Text
from calc.rail_car.car_types import DIMENSIONS, reference_row
from calc.rail_car.density import Product

# A number, or an array of the numbers that are being tried in its place.
Figure: TypeAlias = Any
Values = Mapping[str, Figure]

DIAMETERS = ("vertical_diameter_mm", "horizontal_diameter_mm")
ARCS = ("knuckle_chord_mm", "knuckle_rise_mm")
PLATES = ("shell_thickness_mm", "head_thickness_mm")
CORRECTION = "tape_correction_mm"

_NAMES = {f"{name}_mm": words for name, words in DIMENSIONS.items()} | {
    "knuckle_chord_mm": Text("Knuckle chord", "过渡曲线弦长"),
    "knuckle_rise_mm": Text("Knuckle rise", "过渡曲线弓高"),
}
_SETTINGS = {
    "design_pressure_mpa": (Text("The design pressure", "设计压力"), "MPa"),
    "load_kg": (Text("The rated load", "标称载重"), "kg"),
    "density_kg_m3": (Text("The density", "密度"), "kg/m³"),
    "load_temperature_c": (Text("The loading temperature", "充装温度"), "°C"),
}
SETTINGS = (*_SETTINGS, "knuckle_radius_mm", "crown_radius_mm")

# How often a hand makes the same slip more than once, beside making it once.
_IN_BOTH_READINGS, _IN_EVERY_PLACE = 0.3, 0.1


class Entry(NamedTuple):
    """What one slip can spoil: a reading, a pair, or every place of a dimension. It is named at `place`."""

    place: str
    name: Text
    readings: tuple[str, ...]
    # The readings whose mean stands at `place`.
    shown: tuple[str, ...]
    chance: float = 1
    unit: str = "mm"

    def value(self, values: Values) -> Figure:
        return sum(values[reading] for reading in self.shown) / len(self.shown)


def _single(place: str, name: Text, unit: str = "mm") -> Entry:
    return Entry(place, name, (place,), (place,), unit=unit)


def _part_of(name: Text, english: str, chinese: str) -> Text:
    return Text(f"{name.en}, {english}", f"{name.zh}（{chinese}）".replace("）（", "，"))


class TypedCar:
    """From a job file's fields. Any may be missing, and a place that is still to be measured is None."""

    def __init__(self, fields: Mapping[str, Any], is_whole: bool = True) -> None:
        self.is_whole = is_whole
        self.is_inside: bool = fields["method"] == "inside"
        self.has_sunshade: bool = not self.is_inside and fields.get("sunshade", "none") != "none"
        self.row = reference_row(fields.get("car_type"))
        self.product: Product | None = fields.get("product")
        self.names_another_liquid = bool(fields.get("details", {}).get("product"))
        self.values: dict[str, float] = {}
        # Each field's places, in their order.
        self.places: dict[str, list[Entry]] = {}
        # The two readings behind each place that has a pair.
        self.pairs: dict[Entry, tuple[Entry, Entry]] = {}
        for field in dict.fromkeys((*SETTINGS, *_NAMES)):
            if (given := fields.get(field)) is not None:
                self._take(field, given)
        for dimension, correction_mm in fields.get(CORRECTION, {}).items():
            name = _part_of(DIMENSIONS[dimension], "tape correction", "尺修正值")
            self._keep(f"{CORRECTION}.{dimension}", _single(f"{CORRECTION}.{dimension}", name), correction_mm)

    def suspects(self, *fields: str) -> list[Entry]:
        """Each place of these fields, and each field as a whole."""
        found = []
        for places in (self.places[field] for field in fields if field in self.places):
            found += places
            if len(places) > 1:
                readings = tuple(reading for place in places for reading in place.readings)
                found.append(places[0]._replace(readings=readings, chance=_IN_EVERY_PLACE))
        return found

    def arcs(self) -> list[tuple[Entry, Entry]]:
        return list(zip(*(self.places.get(field, ()) for field in ARCS), strict=False))

    def _take(self, field: str, given: Any) -> None:
        if field in _SETTINGS:
            name, unit = _SETTINGS[field]
            self._keep(field, _single(field, name, unit), given)
        elif field in SETTINGS:
            self._keep(field, _single(field, _NAMES[field]), given)
        elif field == "inner_length_mm":
            self._take_pair(field, field, _NAMES[field], given)
        else:
            for index, value in enumerate(given):
                place, number = f"{field}[{index}]", index + 1
                if value is not None and field in DIAMETERS:
                    name = _part_of(_NAMES[field], f"station {number}", f"第 {number} 测点")
                    self._take_pair(field, place, name, value)
                elif value is not None:
                    name = _part_of(_NAMES[field], f"place {number}", f"第 {number} 处")
                    self._keep(field, _single(place, name), value)

    def _take_pair(self, field: str, place: str, name: Text, pair_mm: tuple[float, float]) -> None:
        first, second = (
            _single(f"{place}[{at}]", _part_of(name, f"reading {at + 1}", f"第 {at + 1} 次读数"))
            for at in (0, 1)
        )
        readings = (first.place, second.place)
        both = Entry(place, name, readings, readings, _IN_BOTH_READINGS)
        self.pairs[both] = first, second
        self._keep(field, both, *pair_mm)

    def _keep(self, field: str, place: Entry, *values: float) -> None:
        self.places.setdefault(field, []).append(place)
        self.values.update(zip(place.readings, map(float, values), strict=True))
