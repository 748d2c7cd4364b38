from acquisition.clock import SystemClock
from acquisition.log.entry import Draft
from acquisition.log.store import Log


def test_every_entry_of_the_kind_comes_once_and_older_pages_are_read_only_on_demand(tmp_path):
    with Log(tmp_path, SystemClock()) as log:
        log.submit([Draft(kind, "", {}) for kind in ("odd", "even") * 250]).result()
        log.seen = {}
        entries = log.newest_first("odd")
        assert next(entries).seq == 499
        assert 1 not in log.seen
        assert [entry.seq for entry in entries] == list(range(497, 0, -2))
