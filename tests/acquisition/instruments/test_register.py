"""Correcting a mistyped register entry, as the readings under it see it."""

import pytest

from acquisition.log.entry import SERVICE
from acquisition.readings.readings import Reading


def table(*rows):
    return [{"indicated": shown, "correction": add} for shown, add in rows]


def read(bench, value_mm, **more):
    length = bench.post("/measurements", label="H")["id"]
    readings = bench.post(f"/measurements/{length}/readings", value_mm=value_mm, instrument="tape", **more)
    return bench.station.log.get(readings["readings"][-1]["seq"])


def test_a_corrected_table_reaches_the_readings_of_that_certificate_alone(bench):
    register = bench.station.register
    old = bench.register("tape", "tape", corrections=[(0, 0), (10000, 10)], mpe=0.3)["certificate_seq"]
    first = read(bench, 5000)
    new = bench.register("tape", "tape", corrections=[(0, 0), (10000, 4)], mpe=0.3)["certificate_seq"]
    second = read(bench, 5000)
    register.correct(old, {"valid_until": "2028-01-01"}, "slip", SERVICE)
    assert register.as_corrected(first) is first
    register.correct(old, {"corrections": table((0, 0), (10000, 1))}, "slip", SERVICE)
    assert register.count == 4
    bench.restart()
    register = bench.station.register
    mended = register.as_corrected(first)
    assert (mended.seq, mended.at, mended.hash) == (first.seq, first.at, first.hash)
    assert Reading.of(mended).values == {"distance_mm": 5000.5}
    assert Reading.of(mended).corrections == {"certificate": 0.5}
    assert Reading.of(first).values == {"distance_mm": 5005}
    assert register.as_corrected(mended) is mended
    assert register.as_corrected(second) is second
    assert (register.count, register.in_force("tape").seq) == (4, new)


@pytest.mark.parametrize(
    ("changes", "value_mm"),
    [
        ({"corrections": []}, 20000 - 5.33981),
        ({"corrections": table((0, 0), (10000, 1))}, 20000 - 5.33981),
        # Formula (3): twice the tension gives a quarter of the sag.
        ({"tape_tension_n": 98}, 20002 - 5.33981 / 4),
        ({"kind": "thermometer"}, 20000 - 5.33981),
    ],
)
def test_a_free_tape_keeps_its_sag_through_a_correction(bench, changes, value_mm):
    tape = {"mpe": 0.3, "tape_mass_kg_m": 0.02, "tape_tension_n": 49}
    seq = bench.register("tape", "tape", corrections=[(0, 0), (30000, 3)], **tape)["certificate_seq"]
    entry = read(bench, 20000, unsupported_tape=True)
    bench.station.register.correct(seq, changes, "slip", SERVICE)
    mended = Reading.of(bench.station.register.as_corrected(entry))
    assert mended.values["distance_mm"] == pytest.approx(value_mm, abs=1e-3)
    assert mended.indicated == {"distance_mm": 20000}
