"""What a car's numbers say of one another. The limits are wider than real cars show."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from calc.messages import Text
from calc.rail_car.density import PRODUCTS, extended_kg_m3
from calc.rail_car.head import CROWN_PER_DIAMETER, KNUCKLE_PER_DIAMETER, radius_from_chord_mm
from calc.rail_car.typed import ARCS, CORRECTION, DIAMETERS, PLATES, Entry, Figure, TypedCar, Values
from calc.rail_car.vapour import VAPOUR_PRESSURE_MPA, least_design_pressure_mpa

USUAL_DIAMETER_MM, USUAL_SHELL_MM, USUAL_PLATE_MM = 2804, 9000, 23
USUAL_HEAD_PER_DIAMETER = 0.267
# Two heads hold what a shell would that is this share of the diameter shorter than they are.
_HEADS_LACK_PER_DIAMETER = 0.152
# How far two places may differ. Much more would by itself take the uncertainty over what is permitted.
_PLACES_APART_MM = {
    "vertical_diameter_mm": 24,
    "horizontal_diameter_mm": 24,
    "circumference_mm": 20,
    "outer_width_mm": 20,
    "outer_length_mm": 30,
    "shell_length_mm": 30,
    "shell_thickness_mm": 4,
    "head_thickness_mm": 4,
}
_WIDTHS_APART_UNDER_A_SUNSHADE_MM = 8
_READINGS_APART_MM = 6
_ACROSS = (*DIAMETERS, "circumference_mm", "outer_width_mm")
_ALONG = ("inner_length_mm", "outer_length_mm")
_NEVER = math.inf


class Band(NamedTuple):
    least: Figure
    usual: Figure
    most: Figure

    def times(self, factor: "Figure | Band") -> "Band":
        factors = factor if isinstance(factor, Band) else (factor,) * 3
        return Band(*(each * by for each, by in zip(self, factors, strict=True)))


_DIAMETERS_MM = Band(2100, USUAL_DIAMETER_MM, 3300)


def _around(usual: Figure, reach: Figure) -> Band:
    return Band(usual - reach, usual, usual + reach)


class Check(NamedTuple):
    """Outside its band, a figure is doubted if one keystroke explains it, and `far` times as far out anyhow.

    `why` is filled in with `actual`, the band, and `words`. The band ends `sharpness` deviations out.
    """

    suspects: Sequence[Entry]
    actual: Figure
    band: Band
    why: Text
    clause: str = "appendix 1"
    far: float = 1
    sharpness: float = 4
    words: Mapping[str, Text] | None = None

    @property
    def strain(self) -> Figure:
        """0 at what is usual, and 1 at either end of the band."""
        least, usual, most = self.band
        return np.maximum((self.actual - usual) / (most - usual), (usual - self.actual) / (usual - least))


_PAIR = Text("the other reading of the pair is {usual} mm", "同一处的另一次读数为 {usual} mm")
_FELLOW = Text("the other place reads {usual} mm", "另一处测得 {usual} mm")
_FELLOWS = Text("the other places read about {usual} mm", "其余各处约为 {usual} mm")
_RANGE = Text(
    "that makes {what} {actual} mm, where such cars have {least} to {most} mm",
    "由此得{what}为 {actual} mm，而此类罐车为 {least}～{most} mm",
)
_ROW = Text(
    "that makes {what} {actual} mm, where this car type has {usual} mm",
    "由此得{what}为 {actual} mm，而该车型为 {usual} mm",
)
_ROUND = Text(
    "that makes the shell {usual} mm high and {actual} mm wide inside, further out of round than cars are",
    "由此得圆筒内高 {usual} mm、内宽 {actual} mm，不圆度超出罐车的正常范围",
)
_ARC = Text(
    "that makes the knuckle radius {actual} mm, where the job's other figures give {usual} mm",
    "由此得过渡曲线内半径为 {actual} mm，而本作业的其他数据给出 {usual} mm",
)
_RISE = Text("a rise is never over half its chord", "弓高不可能超过弦长的一半")
_FLANGE = Text(
    "that makes the heads {actual} mm deep, where their radii call for {least} to {most} mm",
    "由此得端板内高为 {actual} mm，而按其半径应为 {least}～{most} mm",
)
_PLATES = Text(
    "beside such a shell the head plates would be {least} to {most} mm thick, and they are {actual} mm",
    "按圆筒板厚，端板厚应为 {least}～{most} mm，实为 {actual} mm",
)
_STRESS = Text(
    "the design pressure would then stress the shell to {actual} MPa, where {most} MPa is the most in use",
    "由此得设计压力下的筒壁应力为 {actual} MPa，而实际不超过 {most} MPa",
)
_TAPE = Text("a steel tape's correction is within {most} mm there", "钢卷尺在该长度的修正值不超过 {most} mm")
_VAPOUR = Text(
    "{what} has a vapour pressure of about {vapour} MPa at 50 °C, and its cars are built for more",
    "{what}在 50 ℃ 时的饱和蒸气压约为 {vapour} MPa，设计压力不应低于此值",
)
_PRESSURE = Text("such cars are built for {least} to {most} MPa", "此类罐车的设计压力为 {least}～{most} MPa")
_WARMTH = Text("cars are loaded at {least} to {most} °C", "充装温度一般为 {least}～{most} ℃")
_DENSITY = Text(
    "{what} has {least} to {most} kg/m³ at the loading temperature, and {actual} kg/m³ is stated",
    "{what}在该充装温度下的密度为 {least}～{most} kg/m³，而所填为 {actual} kg/m³",
)
_ANY_DENSITY = Text(
    "no liquefied gas of appendix 3 has that density; the nearest have {least} to {most} kg/m³",
    "附录 3 的液化气体均无此密度，最接近的为 {least}～{most} kg/m³",
)
_FILL = Text(
    "the load would then fill {actual} % of the tank, where about {usual} % is usual",
    "由此得载重占罐容的 {actual} %，而通常约为 {usual} %",
)
_ANY_FILL = Text(
    "the load would then take {actual} m³, where such cars carry {least} to {most} m³",
    "由此得载重对应 {actual} m³，而此类罐车为 {least}～{most} m³",
)
# Shorter words, for where the figure checked is the very value in doubt.
OF_THE_VALUE_ITSELF = {
    _RANGE: Text("such cars have {least} to {most} mm", "此类罐车为 {least}～{most} mm"),
    _ROW: Text("this car type has {usual} mm", "该车型为 {usual} mm"),
    _DENSITY: Text(
        "{what} has {least} to {most} kg/m³ at the loading temperature",
        "{what}在该充装温度下的密度为 {least}～{most} kg/m³",
    ),
}
_HIGH = Text(
    "that makes the shell {actual} mm high inside, where its width and the car type give about {usual} mm",
    "由此得圆筒内高 {actual} mm，而按横直径和车型约为 {usual} mm",
)
_DIAMETER = Text("the inner diameter", "内直径")
_SHELL = Text("the shell's length", "圆筒长")
_LENGTH = Text("the inner length", "内总长")
_HEAD = Text("the head height", "端板内高")
_PLATE = Text("the plate", "板厚")
_KNUCKLE = Text("the knuckle radius", "过渡曲线内半径")
_CROWN = Text("the crown radius", "球形顶内半径")


def _middle(figures: Sequence[Figure]) -> Figure:
    if any(isinstance(each, np.ndarray) for each in figures):
        ordered = np.sort(np.broadcast_arrays(*figures), axis=0)
        return (ordered[(len(figures) - 1) // 2] + ordered[len(figures) // 2]) / 2
    return median(figures)


class Checks:
    """Which checks there are, and their order, depend only on what has been measured, not on its values."""

    def __init__(self, car: TypedCar, values: Values) -> None:
        self._car, self._values = car, values
        self._at = {field: [each.value(values) for each in places] for field, places in car.places.items()}
        self._mid = mid = {field: _middle(figures) for field, figures in self._at.items()}
        shell_plate_mm, self._head_plate_mm = (mid.get(field, USUAL_PLATE_MM) for field in PLATES)
        # Inner diameters, by the field that each comes from. A girth gives the mean of the two axes.
        self._across = {
            field: mid[field] / (math.pi if field == "circumference_mm" else 1.003 if car.has_sunshade else 1)
            - (0 if car.is_inside else 2 * shell_plate_mm)
            for field in _ACROSS
            if field in mid
        }
        mean_mm = sum(self._across.values()) / len(self._across) if self._across else None
        self._diameter_mm: Figure = self._across.get("circumference_mm", mean_mm)
        self._length_mm: Figure = mid.get("inner_length_mm")
        if "outer_length_mm" in mid:
            self._length_mm = mid["outer_length_mm"] - 2 * self._head_plate_mm
        self._known_diameter_mm: Figure = (
            self._diameter_mm if self._across else car.row.diameter_mm if car.row else USUAL_DIAMETER_MM
        )
        self._knuckles_mm = [
            radius_from_chord_mm(chord.value(values), rise.value(values))
            - (0 if car.is_inside else self._head_plate_mm)
            for chord, rise in car.arcs()
        ]

    def __iter__(self) -> Iterator[Check]:
        """The nearest evidence first, because a doubt quotes the first check that it breaks."""
        yield from self._of_repeats()
        yield from self._of_the_shell()
        yield from self._of_the_plates()
        yield from self._of_the_heads()
        yield from self._of_the_type()
        yield from self._of_the_product()
        yield from self._of_the_load()

    def _of_repeats(self) -> Iterator[Check]:
        car, values = self._car, self._values
        for pair in car.pairs.values():
            for one, other in (pair, pair[::-1]):
                band = _around(values[other.place], _READINGS_APART_MM)
                yield Check([one], values[one.place], band, _PAIR, "12, 13")
        for field, apart_mm in _PLACES_APART_MM.items():
            if len(figures := self._at.get(field, [])) < 2:
                continue
            reach_mm = (
                _WIDTHS_APART_UNDER_A_SUNSHADE_MM if car.has_sunshade and field in _ACROSS else apart_mm
            )
            why = _FELLOW if len(figures) == 2 else _FELLOWS
            for at, place in enumerate(car.places[field]):
                band = _around(_middle(figures[:at] + figures[at + 1 :]), reach_mm)
                yield Check([place], figures[at], band, why, "12-17")
        for field, (correction_mm, *_) in self._at.items():
            if field.startswith(CORRECTION):
                # A worn tape, used 30 °C from the temperature of its certificate.
                band = _around(0, 3 + 0.0006 * abs(self._mid.get(f"{field.partition('.')[2]}_mm", 0)))
                yield Check(car.places[field], correction_mm, band, _TAPE, "11")

    def _of_the_shell(self) -> Iterator[Check]:
        suspects = self._car.suspects
        if len(self._across) == 2:
            first_mm, wide_mm = self._across.values()
            high_mm = first_mm if self._car.is_inside else 2 * first_mm - wide_mm
            # Twice the 1 % to which pressure vessels are built. A shell that sags is wider than high.
            reach_mm = 0.02 * abs(self._diameter_mm) + 1
            band = Band(high_mm - reach_mm, high_mm, high_mm + 1.25 * reach_mm)
            yield Check(suspects(*_ACROSS), wide_mm, band, _ROUND, sharpness=5)
        for field, across_mm in self._across.items():
            yield _within(suspects(field), _DIAMETER, across_mm, _DIAMETERS_MM, 1.3)
        if "shell_length_mm" in self._mid:
            band = Band(6000, USUAL_SHELL_MM, 17_500)
            yield _within(suspects("shell_length_mm"), _SHELL, self._mid["shell_length_mm"], band, 1.3)
        if self._length_mm is not None:
            yield _within(suspects(*_ALONG), _LENGTH, self._length_mm, Band(7200, 10_500, 19_000), 1.3)

    def _of_the_plates(self) -> Iterator[Check]:
        suspects, mid = self._car.suspects, self._mid
        shell_mm, head_mm = map(mid.get, PLATES)
        for field in PLATES:
            if field in mid:
                yield _within(suspects(field), _PLATE, mid[field], Band(8, USUAL_PLATE_MM, 36), 1.2)
        if shell_mm is not None and head_mm is not None:
            band = Band(shell_mm - 4.5, shell_mm + 1.5, shell_mm + 7)
            yield Check(suspects(*PLATES), head_mm, band, _PLATES, far=1.5)
        if shell_mm is not None:
            stress_mpa = mid["design_pressure_mpa"] * self._known_diameter_mm / (2 * shell_mm)
            named = suspects("shell_thickness_mm", "design_pressure_mpa")
            yield Check(named, stress_mpa, Band(0, 135, 260), _STRESS, "3")

    def _of_the_heads(self) -> Iterator[Check]:
        car, mid, diameter_mm = self._car, self._mid, abs(self._known_diameter_mm) + 1
        diameters_mm = (
            Band(diameter_mm, diameter_mm, diameter_mm) if self._across or car.row else _DIAMETERS_MM
        )
        stated_mm, crown_mm = mid.get("knuckle_radius_mm"), mid.get("crown_radius_mm")
        knuckle_band = Band(0.055, KNUCKLE_PER_DIAMETER, 0.26).times(diameters_mm)
        for at, arc in enumerate(car.arcs()):
            others_mm = (
                self._knuckles_mm[:at] + self._knuckles_mm[at + 1 :] + self._at.get("knuckle_radius_mm", [])
            )
            chord_mm, rise_mm = (each.value(self._values) for each in arc)
            yield Check(arc, 100 * rise_mm / chord_mm, Band(0, 10, 50), _RISE, "16.6", sharpness=2)
            if others_mm:
                usual_mm = _middle(others_mm)
                band = _around(usual_mm, 0.2 * abs(usual_mm) + 1)
                yield Check(arc, self._knuckles_mm[at], band, _ARC, "16.6", far=2)
            yield _within([*arc, *car.suspects(*ARCS)], _KNUCKLE, self._knuckles_mm[at], knuckle_band, 1.3)
        # A gauge's chord is mostly fixed. That raises no doubt, but tells a wrong chord from a wrong rise.
        if len(chords_mm := self._at.get("knuckle_chord_mm", [])) > 1:
            for chord_mm in chords_mm[1:]:
                yield Check([], chord_mm, _around(chords_mm[0], 60), _FELLOW)
        if stated_mm is not None:
            yield _within(car.suspects("knuckle_radius_mm"), _KNUCKLE, stated_mm, knuckle_band, 1.3)
        if crown_mm is not None:
            band = Band(0.68, CROWN_PER_DIAMETER, 1.12).times(diameters_mm)
            yield _within(car.suspects("crown_radius_mm"), _CROWN, crown_mm, band, 1.8)
        if self._length_mm is None or "shell_length_mm" not in mid:
            return
        height_mm = (self._length_mm - mid["shell_length_mm"]) / 2
        lengths = car.suspects(*_ALONG, "shell_length_mm")
        knuckle_mm = _middle(self._knuckles_mm) if self._knuckles_mm else stated_mm
        short_mm, flange_mm = 5, 200
        if knuckle_mm is None or crown_mm is None:
            # The other radius is only a default, and a knuckle may yet be measured.
            short_mm, flange_mm = 100, 350
            band = Band(0.18, USUAL_HEAD_PER_DIAMETER, 0.35).times(diameters_mm)
            yield _within(lengths, _HEAD, height_mm, band, 1.5, sharpness=6)
        if self._across:
            knuckle_mm = KNUCKLE_PER_DIAMETER * diameter_mm if knuckle_mm is None else knuckle_mm
            crown_mm = CROWN_PER_DIAMETER * diameter_mm if crown_mm is None else crown_mm
            reach_mm2 = (crown_mm - knuckle_mm) ** 2 - (diameter_mm / 2 - knuckle_mm) ** 2
            dish_mm = crown_mm - np.sqrt(np.maximum(reach_mm2, 0))
            if radii := car.suspects(*ARCS, "knuckle_radius_mm", "crown_radius_mm"):
                band = Band(dish_mm - short_mm, dish_mm + 70, dish_mm + flange_mm)
                yield Check([*lengths, *radii], height_mm, band, _FLANGE, far=1.5, sharpness=2)

    def _of_the_type(self) -> Iterator[Check]:
        """A row only hints, so a gap that no keystroke explains is mostly let stand."""
        suspects, row = self._car.suspects, self._car.row
        if row is None:
            return
        has_plates = self._car.is_inside or "shell_thickness_mm" in self._mid
        is_of_one_axis = len(self._across) == 1 and "circumference_mm" not in self._across
        shell_mm, length_mm = self._mid.get("shell_length_mm"), self._length_mm
        # Where both lengths leave the row together, the car is of another type and neither is a slip.
        shell_off_mm = 0 if shell_mm is None else abs(shell_mm - row.shell_length_mm)
        length_off_mm = 0 if length_mm is None else abs(length_mm - row.inner_length_mm)
        across_mm = (0.012 if is_of_one_axis else 0.008) * row.diameter_mm + (
            0 if has_plates else USUAL_PLATE_MM
        )
        for fields, what, actual_mm, band in (
            (_ACROSS, _DIAMETER, self._diameter_mm, _around(row.diameter_mm, across_mm)),
            (("shell_length_mm",), _SHELL, shell_mm, _around(row.shell_length_mm, 70 + length_off_mm)),
            (_ALONG, _LENGTH, length_mm, _around(row.inner_length_mm, 70 + shell_off_mm)),
        ):
            if actual_mm is not None:
                # Under a sunshade, nothing else vouches for the width.
                far = 1.5 if self._car.has_sunshade and fields == _ACROSS else _NEVER
                yield Check(suspects(*fields), actual_mm, band, _ROW, far=far, words={"what": what})
        if has_plates and {"circumference_mm", "outer_width_mm"} <= self._across.keys():
            # All of a girth's error goes into the height, which is seldom above both the width and the row.
            mean_mm, wide_mm = self._across.values()
            usual_mm = np.maximum(wide_mm, row.diameter_mm)
            band = Band(0, usual_mm, 1.0053 * usual_mm)
            yield Check(suspects("circumference_mm"), 2 * mean_mm - wide_mm, band, _HIGH, far=_NEVER)

    def _of_the_product(self) -> Iterator[Check]:
        car, mid, product = self._car, self._mid, self._car.product
        pressure_mpa, temperature_c = mid["design_pressure_mpa"], mid.get("load_temperature_c", 20)
        pressure, temperature = car.suspects("design_pressure_mpa"), car.suspects("load_temperature_c")
        liquid = {"what": Text(_in_a_sentence(PRODUCTS[product].en), PRODUCTS[product].zh)} if product else {}
        if product:
            least_mpa, vapour = least_design_pressure_mpa(product), str(VAPOUR_PRESSURE_MPA[product])
            words = liquid | {"vapour": Text(vapour, vapour)}
            yield Check(pressure, pressure_mpa, Band(least_mpa, 2.2, _NEVER), _VAPOUR, "3", words=words)
        yield Check(pressure, pressure_mpa, Band(0.5, 2.2, 3), _PRESSURE, "3")
        yield Check(temperature, temperature_c, Band(-45, 20, 60), _WARMTH, "5.2")
        if (stated_kg_m3 := mid.get("density_kg_m3")) is None:
            return
        density = car.suspects("density_kg_m3")
        if product:
            # Appendix 3 gives a mixture the density of propane, and one rich in butenes is a fifth heavier.
            shares = Band(0.95, 1.04, 1.2) if product == "mixed-lpg" else _around(1, 0.04)
            band = shares.times(abs(extended_kg_m3(product, temperature_c)))
            # 20 °C is what stands there when nobody has typed anything.
            named = density + temperature * (car.values.get("load_temperature_c") != 20)
            yield Check(named, stated_kg_m3, band, _DENSITY, "appendix 3", sharpness=3, words=liquid)
        elif not car.names_another_liquid:
            is_light = stated_kg_m3 < 1000
            band = Band(*(np.where(is_light, *ends) for ends in ((430, 1250), (530, 1400), (720, 1600))))
            yield Check(density, stated_kg_m3, band, _ANY_DENSITY, "appendix 3", sharpness=2.5)

    def _of_the_load(self) -> Iterator[Check]:
        """A car is rated by its load at 20 °C, however warm it is loaded."""
        car, mid, row = self._car, self._mid, self._car.row
        liquid_kg_m3 = mid.get("density_kg_m3")
        if car.product:
            loaded_kg_m3 = extended_kg_m3(car.product, mid.get("load_temperature_c", 20))
            share = 1 if liquid_kg_m3 is None else liquid_kg_m3 / loaded_kg_m3
            liquid_kg_m3 = share * extended_kg_m3(car.product, 20)
        load_m3, named = mid["load_kg"] / liquid_kg_m3, car.suspects("load_kg", "density_kg_m3")
        diameter_mm, length_mm = self._known_diameter_mm, self._length_mm
        if length_mm is None and "shell_length_mm" in mid:
            length_mm = mid["shell_length_mm"] + 2 * USUAL_HEAD_PER_DIAMETER * diameter_mm
        elif length_mm is None and row:
            length_mm = row.inner_length_mm
        if length_mm is None or not (row or self._across):
            yield Check(named, load_m3, Band(18, 52, 130), _ANY_FILL, "appendix 2")
            return
        tank_m3 = math.pi / 4 * diameter_mm**2 * (length_mm - _HEADS_LACK_PER_DIAMETER * diameter_mm) / 1e9
        # Up to a tenth over the whole tank, an overload is taken as read, and the car fails.
        named += car.suspects(*_ACROSS, *_ALONG, *["shell_length_mm"] * (self._length_mm is None))
        yield Check(named, 100 * load_m3 / tank_m3, Band(65, 84, 110), _FILL, "appendix 2", 1.6, 6)


def _within(
    suspects: Sequence[Entry], what: Text, actual_mm: Figure, band: Band, far: float, sharpness: float = 3
) -> Check:
    return Check(suspects, actual_mm, band, _RANGE, far=far, sharpness=sharpness, words={"what": what})


def _in_a_sentence(name: str) -> str:
    return name[0].lower() + name[1:]
