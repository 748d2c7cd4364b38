"""A batch of the regulation's worked car, through the requests that the page makes."""

from tests.acquisition.certificates.signing import SIGNERS
from tests.acquisition.kinds.rail_car.test_procedure import READINGS_MM
from tests.bench_station import LiveJob

DETAILS = {"customer": "示例石化", "place": "北站罐车段"}
SETTINGS = {
    "method": "outside",
    "car_type": "HG60/2.2-3",
    "design_pressure_mpa": 2.2,
    "load_kg": 26000,
    "product": "propane",
    "density_kg_m3": 500,
}
FINE = {"level_track": True, "light_wind": True, "dry": True}
RAIN = FINE | {"dry": False}
FITTINGS = dict.fromkeys(("level_gauge", "pressure_gauge", "thermometer", "marked"), True)
_TAPE = {"kind": "tape", "range_max": 30000, "mpe": 0.5}
_INSTRUMENTS = {
    "rule": {"kind": "telescopic-rule", "range_max": 3000, "mpe": 0.5},
    "tape": _TAPE,
    "inner_length": _TAPE,
    "thickness_gauge": {"kind": "thickness-gauge", "range_max": 30, "mpe": 0.1},
}


def register(client):
    for name, fields in _INSTRUMENTS.items():
        record = {"name": name, "make": "invented", "serial_number": "1", "range_min": 0, **fields}
        record |= {"certificate_number": "C-1", "valid_until": "2099-01-01"}
        record["corrections"] = [{"indicated": each, "correction": 0} for each in (0, fields["range_max"])]
        client.post("/register", json=record).raise_for_status()


def cells_for(steps, **fittings):
    """All that is open on a car's sheet."""
    cells = []
    for step in (each for each in steps if each["state"] == "open" and not each["optional"]):
        key, value_mm = step["key"], READINGS_MM.get(step["key"].partition(".")[0])
        values = {
            "length": [{"value_mm": value_mm}] * 2,
            "reading": [{"distance_mm": value_mm}],
            "form": {
                "fittings": [FITTINGS | fittings],
                "table_number": [{"volume_table_number": "A-17"}],
            }.get(key, []),
        }[step["type"]]
        cells += [{"key": key, "values": each} for each in values]
    return cells


class Depot:
    def __init__(self, bench, cars, **settings):
        self.bench = bench
        opened = bench.post("/batches", cars=cars, details=DETAILS, settings=SETTINGS | settings)
        self.path = f"/batches/{opened['id']}"
        self.jobs = [LiveJob(bench, car["job"]) for car in opened["cars"]]
        self.ids = [car["job"] for car in opened["cars"]]

    @property
    def cars(self):
        return self.bench.get(self.path)["cars"]

    def each(self, field):
        return [car[field] for car in self.cars]

    def post(self, route, **body):
        return self.bench.post(f"{self.path}/{route}", **body)

    def refusal(self, route, **body):
        head_seq = self.bench.station.log.head_seq
        answer = self.bench.client.post(f"{self.path}/{route}", json=body)
        assert answer.status_code in (404, 409, 422), answer.text
        assert self.bench.station.log.head_seq == head_seq
        return answer.json()["detail"]

    def state(self, answers):
        self.stated_seq = self.post("conditions", answers=answers)["conditions"]["seq"]

    def confirm(self, at):
        self.post("conditions", stated_seq=self.stated_seq, jobs=[self.ids[at]])

    def fill(self, at, part=slice(None), **fittings):
        steps = self.bench.get(f"{self.jobs[at].path}/steps")["items"]
        self.jobs[at].do("enter", cells=cells_for(steps, **fittings)[part])

    def measure(self, *places):
        for at in places:
            self.confirm(at)
            self.fill(at)

    def seen(self):
        finished = (car for car in self.cars if car["evidence_sha256"])
        return [{"job": car["job"], "evidence_sha256": car["evidence_sha256"]} for car in finished]

    def sign(self, roles=SIGNERS):
        seen = self.seen()
        return [self.post("signatures", role=role, name=SIGNERS[role], cars=seen) for role in roles][-1]
