"""Records read what a release stored, lift old versions, and hold all that their forms give."""

import json
import pkgutil
import re
from importlib import import_module
from pathlib import Path

import pytest

from acquisition.certificates.laboratory import Laboratory
from acquisition.instruments.register import Certificate, InstrumentRecord
from acquisition.log import records
from acquisition.log.entry import Author, Draft
from acquisition.log.records.certificates import LaboratorySet
from acquisition.log.records.instruments import InstrumentRegistered, InstrumentWired
from acquisition.log.records.readings import MeasurementOpened, ReadingTaken
from acquisition.log.records.record import Record, UnreadableEntryError
from acquisition.log.rows import content_of, entry_of
from acquisition.log.store import Log
from acquisition.readings.measurements import NewMeasurement
from firmware_bridge.base.config import InstrumentConfig
from tests.bench_station import HandClock
from tests.release.figures import RELEASES, unpack_data

ROOT = Path(__file__).parents[3]
MODULES = [
    import_module(each.name) for each in pkgutil.iter_modules(records.__path__, f"{records.__name__}.")
]
RECORDS = {
    each
    for module in MODULES
    for each in vars(module).values()
    if isinstance(each, type) and issubclass(each, Record) and hasattr(each, "KIND")
}
BY_KIND = {record.KIND: record for record in RECORDS}


class Dip(Record):
    """At its third version."""

    KIND = "dip"
    LIFTS = (
        lambda old: {"depth_mm": old["depth_cm"] * 10},
        lambda old: old | {"tape": "unknown"},
    )

    depth_mm: float
    tape: str


@pytest.fixture
def log(tmp_path):
    with Log(tmp_path, HandClock()) as opened:
        yield opened


def test_each_kind_has_one_record_and_the_manual_lists_it():
    manual = (ROOT / "docs/log.md").read_text(encoding="utf-8")
    assert len(BY_KIND) == len(RECORDS) > 30
    assert [kind for kind in BY_KIND if f"`{kind}`" not in manual] == []


def test_what_the_first_release_stored_would_be_stored_alike_today(tmp_path):
    with Log(unpack_data(RELEASES[0], tmp_path), HandClock()) as log:
        rows = log.rows(0, log.head_seq)
    known = [row for row in rows if entry_of(row).kind != "test.flushed"]
    first_versions = [row for row in known if BY_KIND[entry_of(row).kind].version() == 1]
    assert len({entry_of(row).kind for row in first_versions}) >= 10
    for row in first_versions:
        entry = entry_of(row)
        draft = BY_KIND[entry.kind].of(entry).draft(entry.subject, entry.job)
        again = content_of(draft, Author(), simulated=True)[-1]
        assert json.loads(again, object_pairs_hook=list) == json.loads(row[-2], object_pairs_hook=list)


@pytest.mark.parametrize(
    ("stored", "tape"),
    [
        ({"depth_cm": 12}, "unknown"),
        ({"depth_mm": 120, "record_version": 2}, "unknown"),
        ({"depth_mm": 120, "tape": "T1", "record_version": 3}, "T1"),
    ],
)
def test_an_old_version_is_lifted_and_its_payload_stays(log, stored, tape):
    entry = log.append(Draft("dip", "", stored))
    assert Dip.of(entry) == Dip(depth_mm=120, tape=tape)
    assert entry.payload == log.get(entry.seq).payload == stored


def test_a_later_version_says_which_it_is(log):
    entry = log.append(Dip(depth_mm=1, tape="T1").draft())
    assert entry.payload == {"depth_mm": 1, "tape": "T1", "record_version": 3}


@pytest.mark.parametrize(
    ("stored", "words"),
    [
        ({"values": {"distance_mm": 1}, "record_version": 99}, "Entry 1 was written by a newer Tankside"),
        ({"values": {"distance_mm": "far"}}, "values.distance_mm: is missing or wrong in entry 1"),
    ],
)
def test_what_cannot_be_read_is_refused_and_never_guessed(log, stored, words):
    with pytest.raises(UnreadableEntryError, match=words):
        ReadingTaken.of(log.append(Draft("reading", "", stored)))


def test_a_certificate_that_todays_form_would_refuse_stays_registered(bench):
    bench.register("tape", "tape", mpe=1, corrections=[(0, 0), (1000, 2)])
    stored = bench.station.log.last(kind="instrument.registered").payload | {"mpe": 0}
    entry = bench.station.log.append(Draft("instrument.registered", "tape", stored))
    with pytest.raises(ValueError, match="permitted error"):
        InstrumentRecord(**stored)
    bench.restart()
    assert bench.station.register.require("tape").seq == entry.seq
    assert Certificate.of(entry).record.correction_at(500) == 1


@pytest.mark.parametrize(
    ("form", "record"),
    [
        (InstrumentRecord, InstrumentRegistered),
        (InstrumentConfig, InstrumentWired),
        (Laboratory, LaboratorySet),
        (NewMeasurement, MeasurementOpened),
    ],
)
def test_a_record_has_a_place_for_every_field_of_its_form(form, record):
    assert list(form.model_fields) == list(record.model_fields)


def test_only_the_log_and_the_routes_that_show_raw_entries_touch_a_payload():
    touching = {
        file.relative_to(ROOT).as_posix()
        for package in ("acquisition", "api")
        for file in (ROOT / package).rglob("*.py")
        if re.search(r"\.payload\b|\bDraft\(", file.read_text(encoding="utf-8"))
    }
    outside = {name for name in touching if not name.startswith("acquisition/log/")}
    assert outside == {"api/routes/events.py", "api/routes/readings.py"}
