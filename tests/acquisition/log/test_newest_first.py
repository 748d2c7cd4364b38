from acquisition.base.clock import SystemClock
from acquisition.log.entry import Draft
from acquisition.log.store import Log
from tests.bench_station import Bench


def test_every_entry_of_the_kind_comes_once_and_older_pages_are_read_only_on_demand(tmp_path):
    with Log(tmp_path, SystemClock()) as log:
        log.submit([Draft(kind, "", {}) for kind in ("odd", "even") * 250]).result()
        log.seen = {}
        entries = log.newest_first("odd")
        assert next(entries).seq == 499
        assert 1 not in log.seen
        assert [entry.seq for entry in entries] == list(range(497, 0, -2))


def test_the_job_list_goes_by_opening_and_shows_the_last_amendment(tmp_path):
    with Bench(tmp_path) as bench:
        first, _ = (bench.open_job("ship-tank-geometric", name=name) for name in ("first", "second"))
        for name in ("slip", "renamed"):
            bench.post(f"{first.path}/amendments", name=name)

        def names(**query):
            return [job["name"] for job in bench.get("/jobs", **query)["items"]]

        assert names() == ["second", "renamed"]
        assert names(limit=1) == ["second"]
        assert names(limit=1, search="renamed") == ["renamed"]
