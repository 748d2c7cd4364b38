"""After any sequence of actions a job opens, equals a fresh fold of its log, and equals its job files.

TANKSIDE_SEEDS=N tries N sequences for each kind of job.
"""

import os
import random
from zipfile import ZipFile

import pytest

from acquisition.certificates.evidence import replay
from acquisition.certificates.verification import verify_export
from acquisition.job_files.model import report
from acquisition.kinds.load import load_job_file
from tests.acquisition.jobs.worksheet.tanks import measured_ship
from tests.acquisition.kinds.fuel_meter import test_procedure as fuel
from tests.acquisition.kinds.rail_car.test_procedure import READINGS_MM, measure, open_car
from tests.acquisition.kinds.ship_tank_geometric.test_by_total_station import aft_half
from tests.acquisition.kinds.ship_tank_volumetric import test_procedure as filling

SEEDS = range(int(os.environ.get("TANKSIDE_SEEDS", "2")))
ACTIONS_IN_A_SEQUENCE = 40
READ = ("value_mm", "distance_mm", "hz_deg", "zenith_deg", "temperature_c", "volume_l", "total_m3")
REFUSED = (404, 409, 422)


def car(bench):
    job = open_car(bench, method="inside")
    measure(job, until="head_thickness.3")
    return job


def filled_tanks(bench):
    job = filling.prepare(bench, "port", "starboard")
    for number in (1, 2, 3):
        for tank in (1, 2):
            filling.fill(job, number, 200 * number, tank)
    return job


def meter(bench):
    job = fuel.prepare(bench)
    for number in (1, 2, 3):
        fuel.typed_run(job, number)
    return job


def shot_tank(bench):
    return aft_half(bench).job


class Crew:
    """Does things at random, with values that are mostly likely. Each rule gives a path and a body."""

    def __init__(self, job, seed):
        self.job, self.client, self.random = job, job.bench.client, random.Random(seed)
        self.steps, self.tables, self.names = [], [], (f"T{n}" for n in range(1000))

    def look(self):
        """Everything that a page would open."""
        self.steps = self.job.bench.get(f"{self.job.path}/steps")["items"]
        parts = [part["key"] for part in self.job.sheet()["parts"]]
        self.tables = [table for part in parts for table in self.job.sheet(part)["tables"]]
        for table in self.tables:
            self.tables += [inner for row in table["rows"] for inner in row["tables"]]
        self.job.bench.get(f"{self.job.path}/history")
        self.job.bench.get(self.job.path, part=self.random.choice(parts))

    def pick(self, items):
        return self.random.choice(list(items) or [None])

    def step(self, *states):
        step = self.pick(each for each in self.steps if each["state"] in states) or self.pick(self.steps)
        return self.job.cell(step["key"])

    def row(self, action):
        rows = [(table, row) for table in self.tables for row in table["rows"] if action in row["actions"]]
        return self.pick(rows) or (self.tables[0], self.tables[0]["rows"][0])

    def after(self, table):
        return self.pick([None, *(row["key"] for row in table["rows"])])

    def seq(self):
        return self.pick(self.job.bench.station.log.entries(job=self.job.path.split("/")[-1])[-25:]).seq

    def values(self, step, like=None):
        body = dict(like or step["suggested"] or step["expected"] or {})
        form = step["form"]
        for name, field in form["properties"].items():
            if body.get(name) is None:
                is_typed = name in READ or name in form.get("required", ())
            else:
                is_typed = like and name != "instrument" and self.random.random() < 0.4
            if is_typed:
                body[name] = self.value(name, field, step["key"])
        return body

    def value(self, name, field, key):
        field = field.get("anyOf", [{}])[0] | field
        if "enum" in field:
            return self.pick(field["enum"])
        if field["type"] in ("boolean", "string"):
            return next(self.names) if field["type"] == "string" else self.random.random() < 0.9
        if field["type"] == "integer":
            return self.random.randint(1, 5)
        usual = READINGS_MM.get(key.partition(".")[0]) or self.pick((20, 40, 1000, 2000, 3000, 4000))
        return min(usual * self.pick((1, 1, 1, 1.0002, 0.1)), field.get("maximum", usual * 2))

    def enter_next(self):
        step = self.job.view["next_step"] or self.step("open")["step"]
        return self.enter(self.job.cell(step["key"]))

    def enter(self, cell=None):
        step = (cell or self.step("open", "later", "skipped"))["step"]
        if step["type"] != "length" or self.random.random() < 0.2:
            return f"steps/{step['key']}", self.values(step)
        cells = [{"key": step["key"], "values": self.values(step)}] * 2
        return "changes", {"action": "enter", "cells": cells, "transcribed": self.random.random() < 0.2}

    def correct(self):
        cell = self.step("done")
        values = [self.values(cell["step"], typed) for typed in cell["typed"][:1]] * len(cell["typed"])
        return self.change("correct", key=cell["step"]["key"], values=values, reason="slip")

    def remeasure(self):
        return self.change("remeasure", key=self.step("done")["step"]["key"], reason="again")

    def skip(self):
        key = self.pick([self.step("open", "later")["step"]["key"], self.row("skip")[1]["key"]])
        return self.change("skip", key=key, reason="cannot")

    def void(self):
        key = self.pick([self.step("done", "skipped")["step"]["key"], self.row("void")[1]["key"]])
        return self.change("void", key=key, reason="wrong")

    def void_entry(self):
        return self.change("void", seq=self.pick(self.step("done")["seqs"]) or self.seq(), reason="wrong")

    def undo(self):
        return self.change("undo", seq=self.seq(), reason="was right")

    def insert(self):
        table = self.pick(table for table in self.tables if table["can_insert"]) or self.tables[0]
        return self.change("insert", key=table["key"], after=self.after(table))

    def move(self):
        table, row = self.row("move")
        return self.change("move", key=row["key"], after=self.after(table))

    def copy(self):
        if self.random.random() < 0.7:
            return self.change("copy", from_key=self.row("copy")[1]["key"])
        return self.change(
            "copy", from_key="tank.1", name=next(self.names), mirrored=self.pick((True, False))
        )

    def amend(self):
        kinds = self.job.bench.get("/job-kinds")["items"]
        (form,) = (each["settings_form"] for each in kinds if each["kind"] == self.job.view["kind"])
        name, field = self.pick(each for each in form["properties"].items() if "enum" in each[1])
        # Half the time the usual choice, or a sequence would spend itself on an inspection in service.
        choice = self.pick([field.get("default", field["enum"][0]), self.pick(field["enum"])])
        return "amendments", {"name": next(self.names), "settings": {name: choice}}

    def change(self, action, **body):
        return "changes", {"action": action, **body}

    def act(self):
        """Gives the action's name if it was stored."""
        rules = [self.enter_next] * 4 + [self.enter, self.correct] * 2
        rules += [self.remeasure, self.skip, self.void, self.void_entry, self.undo]
        rules += [self.insert, self.move, self.copy, self.amend]
        self.job.bench.clock.advance(self.pick((1, 130, 1900)))
        rule = self.pick(rules)
        path, body = rule()
        log, before = self.job.bench.station.log, self.standing()
        head_seq = log.head_seq
        foreseen = self.client.post(f"{self.job.path}/consequences", json=body) if path == "changes" else None
        assert (log.head_seq, self.standing()) == (head_seq, before), body
        answer = self.client.post(f"{self.job.path}/{path}", json=body, headers={"Prefer": "return=minimal"})
        assert foreseen is None or foreseen.status_code == answer.status_code, (body, answer.text)
        if answer.status_code in REFUSED:
            assert log.head_seq == head_seq, body
            return None
        assert answer.status_code == 200, (body, answer.text)
        if path == "changes" and rule != self.undo and self.random.random() < 0.25:
            self.job.do("undo", seq=answer.json()["seq"], reason="on second thoughts")
            assert self.standing() == before, body
        return rule.__name__

    def standing(self):
        """What counts in the job, which undoing an action must bring back."""
        view, steps = self.job.view, self.job.bench.get(f"{self.job.path}/steps")["items"]
        return view["results"], view["status"], {step["key"]: step["value"] for step in steps if step["seqs"]}


def assert_equals_a_fresh_fold(job):
    station, view = job.bench.station, job.view
    assert (view["next_step"] is None) == (view["status"] == "complete"), "the guidance has nothing to offer"
    fresh = replay(station.log, station.blobs, view["id"])
    assert fresh.view().model_dump(mode="json") == view
    steps = [fresh.step_view(step).model_dump(mode="json") for step in fresh.walk().plan.steps]
    assert steps == job.bench.get(f"{job.path}/steps")["items"]


def assert_equals_its_job_files(job, folder):
    results = job.view["results"]
    if results:
        export = folder.with_suffix(".zip")
        export.write_bytes(job.bench.client.get(f"{job.path}/export").content)
        ZipFile(export).extractall(folder)
        assert [report(load_job_file(path)) for path in sorted(folder.glob("*.toml"))] == results


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("begin", [car, measured_ship, shot_tank, filled_tanks, meter])
def test_any_sequence_of_actions_leaves_a_job_that_opens_and_recomputes(bench, tmp_path, begin, seed):
    crew, done = Crew(begin(bench), f"{begin.__name__} {seed}"), []
    for number in range(ACTIONS_IN_A_SEQUENCE):
        crew.look()
        done.append(crew.act())
        if done[-1]:
            assert_equals_a_fresh_fold(crew.job)
            if number % 4 == 0:
                assert_equals_its_job_files(crew.job, tmp_path / str(number))
    assert_equals_its_job_files(crew.job, tmp_path / "last")
    if crew.job.view["results"]:
        assert verify_export(tmp_path / "last.zip")[1] == []
    assert len(set(done) - {None}) >= 4, done
