"""A real station and REST app in this process, on a clock that the test moves."""

from fastapi.testclient import TestClient

from acquisition.base.clock import Instant
from acquisition.instruments.station_config import StationConfig
from acquisition.station import Station
from api.app import create_app
from firmware_bridge.base.sample import Cause, Sample

NOON_2026_06_01_US = 1_780_315_200_000_000


class HandClock:
    simulated = True

    def __init__(self):
        self.utc_us, self.monotonic_ns, self.boot_id = NOON_2026_06_01_US, 0, "first"

    def now(self):
        return Instant(self.utc_us, self.monotonic_ns, self.boot_id)

    def advance(self, seconds):
        self.utc_us += round(seconds * 1e6)
        self.monotonic_ns += round(seconds * 1e9)

    def reboot(self):
        self.monotonic_ns, self.boot_id = 0, self.boot_id + "+"


class Bench:
    """Polling is not started: `poll` hands the station the samples that a poll would."""

    def __init__(self, data_dir, clock=None, **config):
        self.clock, self._data_dir, self._config = clock or HandClock(), data_dir, StationConfig(**config)
        self._start()

    def _start(self):
        self.station = Station(self._data_dir, self._config, self.clock)
        self.client = TestClient(create_app(self.station), base_url="http://127.0.0.1/api/v1")
        self.client.__enter__()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.__exit__(None, None, None)
        self.station.__exit__()

    def restart(self):
        self.__exit__()
        self._start()

    def get(self, path, **params):
        return _ok(self.client.get(path, params=params))

    def post(self, path, **body):
        return _ok(self.client.post(path, json=body))

    def void(self, seq, reason="slip"):
        return self.post(f"/entries/{seq}/void", reason=reason)

    def poll(self, instrument, cause=None, **values):
        self.station.readings.store_poll(instrument, Sample(values, cause and Cause("bad", cause, cause), ()))

    def register(self, name, kind, span=(0, 30000), corrections=(), **fields):
        record = {
            "name": name,
            "kind": kind,
            "make": "invented",
            "serial_number": "1",
            "range_min": span[0],
            "range_max": span[1],
            "certificate_number": "C-1",
            "valid_until": "2027-01-01",
            "corrections": [{"indicated": shown, "correction": add} for shown, add in corrections],
        }
        return self.post("/register", **record | fields)

    def open_job(self, kind, **fields):
        return LiveJob(self, self.post("/jobs", **{"kind": kind, "name": "test job"} | fields)["id"])


class LiveJob:
    def __init__(self, bench, job_id):
        self.bench, self.path = bench, f"/jobs/{job_id}"

    @property
    def view(self):
        return self.bench.get(self.path)

    @property
    def next_key(self):
        return self.view["next_step"]["key"]

    def codes(self, severity=None):
        return {each["code"] for each in self.view["findings"] if severity in (None, each["severity"])}

    def finding(self, code):
        return next(each for each in self.view["findings"] if each["code"] == code)

    def enter(self, key, **body):
        """Returns the number of the entry that was stored."""
        return self.bench.post(f"{self.path}/steps/{key}", **body)["seq"]

    def twice(self, key, value_mm):
        self.enter(key, value_mm=value_mm)
        return self.enter(key, value_mm=value_mm)

    def tick(self, key, **answers):
        """Answers a checklist: yes, but for the answers given."""
        return self.enter(key, **dict.fromkeys(self.cell(key)["step"]["form"]["properties"], True) | answers)

    def cell(self, key):
        return self.bench.get(f"{self.path}/steps/{key}")

    def sheet(self, part=""):
        return self.bench.get(f"{self.path}/worksheet", part=part)

    def do(self, action, **body):
        return self.bench.post(f"{self.path}/changes", action=action, **body)

    def correct(self, key, *values):
        return self.do("correct", key=key, values=values, reason="mistyped")

    def foresee(self, action, **body):
        return self.bench.post(f"{self.path}/consequences", action=action, **body)

    def refusal(self, step=None, **body):
        """The problem that a step, or with none an action, is refused with. Nothing may be stored."""
        head_seq = self.bench.station.log.head_seq
        answer = self.bench.client.post(self.path + (f"/steps/{step}" if step else "/changes"), json=body)
        assert answer.status_code in (404, 409, 422), answer.text
        assert self.bench.station.log.head_seq == head_seq
        return answer.json()


def _ok(response):
    assert response.status_code == 200, response.text
    return response.json()
