"""A kind, a driver and a simulator, written and placed as the manual of 0.1.0 says."""

import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.release.python_names import PACKAGES

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
ADD_ONS = {
    "acquisition/kinds/drum/__init__.py": "",
    "acquisition/kinds/drum/job_file.py": """
import math
from dataclasses import make_dataclass
from acquisition.inputs import Positive
from acquisition.job_files.attachment import Attachment
from acquisition.job_files.model import JobFile, Row

Result = make_dataclass("Result", ["drum_l", "findings"], frozen=True)

class Ring(Row):
    height_mm: Positive

class DrumFile(JobFile):
    diameter_mm: Positive
    rings: list[Ring]
    photo: Attachment | None = None

    def evaluate(self):
        return Result(math.pi * self.diameter_mm**2 / 4e6 * sum(ring.height_mm for ring in self.rings), [])

JOB_FILE = DrumFile
""",
    "acquisition/kinds/drum/procedure.py": """
from acquisition.inputs import Input, Positive
from acquisition.jobs.audit import Limit, Role
from acquisition.jobs.procedure import Outcome, Part, Procedure
from acquisition.jobs.series import Series
from acquisition.jobs.shelf import Shelf
from acquisition.jobs.steps import Prompt
from acquisition.kinds.drum.job_file import DrumFile
from calc.messages import Text

RING = Prompt(Text("Ring", "圈板"), Text("Measure it.", "请测量。"), "drum 1")

class Settings(Input):
    diameter_mm: Positive

class DrumProcedure(Procedure[Settings]):
    title = Text("Drum", "油桶")
    regulation = "drum"
    settings_form = Settings
    roles = {"tape": Role(Text("Tape", "钢卷尺"), "distance_mm", "drum 1", {"tape": Limit(1)})}

    def __init__(self, settings, log, voids, shelf: Shelf | None):
        super().__init__(settings, log, voids, shelf=shelf)

    def walk(self, plan):
        assert self.shelf.tanks.search() == [] and plan.record.header["name"]
        track = plan.track()
        series = Series(track, "ring", Text("Ring {n}", "第 {n} 圈"))
        taken = [each for item in series if (each := track.length(item.key, RING, "tape"))]
        rings = [{"height_mm": each.entry.payload["values"]["distance_mm"]} for each in taken]
        return Outcome([Part(DrumFile, {"diameter_mm": self.settings.diameter_mm, "rings": rings})])

PROCEDURE = DrumProcedure
""",
    "acquisition/kinds/drum/labels.py": """
from calc.messages import Text

LABELS = {"drum_l": Text("Drum volume", "油桶容量")}
""",
    "acquisition/kinds/drum/terms.py": """
from acquisition.issuing.terms import CUSTOMER, Terms

TERMS = Terms(2, CUSTOMER)
""",
    "api/cli/demo/acts/drum.py": """
from api.cli.demo.acts.rail_car import RailCarAct

class ACT(RailCarAct):
    kind = "drum"
""",
    "firmware_bridge/dipper.py": """
import re
from firmware_bridge.config import LineSettings
from firmware_bridge.driver import Driver, out_of_range
from firmware_bridge.text_line import TextLineDriver

class Dipper(TextLineDriver, Driver):
    title = ("Dipper", "测深仪")
    quantities = ("distance_mm",)
    command = b"DIP\\r"
    answer = re.compile(rb"(\\d+) mm")

    def __init__(self, config):
        super().__init__(config, LineSettings(), timeout_s=20, unit=0)

    def decode(self, answer):
        return {"distance_mm": float(answer[1])}, out_of_range("distance_mm", float(answer[1]), 0, 9999)

DRIVERS = {"dipper": Dipper}
""",
    "hil_sim/devices/dipper.py": """
from hil_sim.specimens import Specimen
from hil_sim.text_lines import LineDevice

class Dipper(LineDevice):
    def answer(self, command):
        return ["400 mm"] if command == "DIP" else []

SPECIMENS = {"dipper": lambda scale: Specimen(Dipper(), lambda: {"distance_mm": 400})}
""",
}
PROGRAM = """
import json
from pathlib import Path
from fastapi.testclient import TestClient
from acquisition.clock import SystemClock
from acquisition.job_files.load import load_job_file
from acquisition.station import Station
from acquisition.station_config import StationConfig
from api.app import create_app
from api.cli.demo.stage import ACTS
from firmware_bridge.config import InstrumentConfig
from hil_sim.faults import Faults
from hil_sim.ports import SimPort
from hil_sim.specimens import specimens

Path("drum.toml").write_text('kind = "drum"\\ndiameter_mm = 1000\\nrings = [{height_mm = 100}]')
with SimPort([Faults([]).wrap(specimens()["dipper"](lambda: 1).device)]) as port:
    config = StationConfig(instruments=[InstrumentConfig(name="tape", driver="dipper", port=port.address)])
    with Station(Path("data"), config, SystemClock()) as station:
        client = TestClient(create_app(station), base_url="http://127.0.0.1/api/v1")
        job = client.post("/jobs", json={"kind": "drum", "name": "D", "settings": {"diameter_mm": 500}})
        assert job.status_code == 200, job.text
        path = f"/jobs/{job.json()['id']}"
        for _ in range(2):
            step = client.post(f"{path}/steps/ring.1", json={})
            assert step.status_code == 200, step.text
        print(json.dumps({
            "job": client.get(path).json(),
            "from_file_l": load_job_file(Path("drum.toml")).evaluate().drum_l,
            "reading": client.post("/instruments/tape/read").json(),
            "kinds": client.get("/job-kinds").json()["items"],
            "vocabulary": client.get("/vocabulary").text,
            "acts": list(ACTS),
            "parts": [station.paperwork.issues(), station.link.status().url, station.care.dead_threads],
        }))
"""


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    copy = tmp_path_factory.mktemp("checkout")
    for package in PACKAGES:
        shutil.copytree(ROOT / package, copy / package)
    for name, text in ADD_ONS.items():
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        (copy / name).write_text(text, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(copy)}
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=copy, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_driver_reads_the_simulator(answers):
    assert (answers["reading"]["quality"], answers["reading"]["values"]) == ("good", {"distance_mm": 400})


def test_the_kind_is_done_live_and_from_a_file(answers):
    (result,) = answers["job"]["results"]
    assert result["drum_l"] == pytest.approx(math.pi * 2.5**2 * 4)
    assert answers["from_file_l"] == pytest.approx(math.pi * 5**2 * 1)


def test_its_terms_labels_and_act_are_found(answers):
    (drum,) = (kind for kind in answers["kinds"] if kind["kind"] == "drum")
    assert drum["details"][0]["field"] == "customer"
    assert "油桶容量" in answers["vocabulary"]
    assert "drum" in answers["acts"]


def test_a_station_has_its_parts_under_their_old_names(answers):
    assert answers["parts"] == [[], None, []]
