"""A hand clock that passes for a real one, and the ways in which it goes wrong."""

from tests.bench_station import HandClock

DAY_S, YEAR_S = 86_400, 365 * 86_400
# From noon on 1 June 2026 to noon on 1 January 2002.
TO_2002_S = -8917 * DAY_S


class RealClock(HandClock):
    simulated = False


def move(bench, seconds):
    bench.clock.utc_us += seconds * 10**6


def switch_off(bench, seconds, lost_s=0):
    move(bench, seconds + lost_s)
    bench.clock.reboot()
    bench.restart()


def state(bench):
    return bench.post("/clock/statements", time=bench.clock.now().iso, reason="by my phone")


def fault(bench):
    return bench.get("/clock")["fault"]


def sittings(job):
    return job.bench.get(f"{job.path}/sittings")["items"]


def redate(job, time=None, index=0):
    sitting = sittings(job)[index]
    return job.do("redate", seq=sitting["seq"], time=time or sitting["suggested"], reason="flat battery")
