"""A fuel-meter job's figures while a run is under way."""

from typing import NamedTuple

from pydantic import BaseModel

from acquisition.kinds.fuel_meter.job_file import FuelMeterSettings
from acquisition.kinds.fuel_meter.run_trace import RunTrace
from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.records.readings import ReadingTaken
from calc.fuel_meter.flow import reference_flow_m3_h

MOST_TREND_POINTS = 180


class TrendPoint(NamedTuple):
    """None marks a channel that is bad or silent. Only the net flow is at the reference temperature."""

    elapsed_s: float
    supply_m3_h: float | None = None
    return_m3_h: float | None = None
    net_m3_h: float | None = None
    supply_c: float | None = None
    return_c: float | None = None


class PlottedTrace(RunTrace):
    """Also keeps the run's course, thinned as it grows. No result depends on it."""

    def __init__(self, log: Chain, start: Entry, settings: FuelMeterSettings, voided: frozenset[int]) -> None:
        super().__init__(log, start, settings, voided)
        self._terms = (settings.expansion_per_c, settings.reference_temperature_c)

    def _begin(self) -> None:
        super()._begin()
        self.trend: list[TrendPoint] = []
        self._spacing_s = 1.0
        self._last_sample_s = 0.0

    def failing(self, now_s: float) -> list[str]:
        """The roles whose latest sample is bad, missing or too old."""
        return [
            role
            for role, channel in self.channels.items()
            if channel.latest is None
            or channel.is_stale(now_s, self._max_gap_s)
            or channel.bad_s(now_s + 1) > channel.bad_s(now_s)
        ]

    def point(self, now_s: float) -> TrendPoint:
        failing = self.failing(now_s)
        supply, returned, supply_c, return_c = (
            None if role in failing else self.channels[role].latest_value
            for role in ("supply", "return", "supply_temperature", "return_temperature")
        )
        net = None
        if not (supply is None or returned is None or supply_c is None or return_c is None):
            net = reference_flow_m3_h(supply, supply_c, *self._terms)
            net -= reference_flow_m3_h(returned, return_c, *self._terms)
        return TrendPoint(now_s, supply, returned, net, supply_c, return_c)

    def _add(self, entry: Entry) -> None:
        super()._add(entry)
        now_s = entry.at.seconds_since(self._start)
        if now_s is None:
            return
        if now_s - self._last_sample_s > self._max_gap_s:
            self.trend.append(TrendPoint((self._last_sample_s + now_s) / 2))
        self._last_sample_s = now_s
        if not self.trend or now_s - self.trend[-1].elapsed_s >= self._spacing_s:
            self.trend.append(self.point(now_s))
        if len(self.trend) > MOST_TREND_POINTS:
            # Of each pair, the one with a break stays, so that thinning hides no outage.
            pairs = (self.trend[at : at + 2] for at in range(0, len(self.trend), 2))
            self.trend = [max(pair, key=lambda point: point.count(None)) for pair in pairs]
            self._spacing_s = now_s / len(self.trend)


class LiveRun(BaseModel):
    """Flows and temperatures are the latest good samples; `failing` names the roles whose are out of date.

    `trend` has a column for each field of TrendPoint. The errors need a wired meter.
    """

    run: int
    load_percent: float
    start_seq: int
    elapsed_s: float
    remaining_s: float
    supply_m3_h: float | None = None
    return_m3_h: float | None = None
    net_m3_h: float | None = None
    supply_c: float | None = None
    return_c: float | None = None
    signal_quality: float | None = None
    failing: list[str] = []
    trend: dict[str, list[float | None]] | None = None
    standard_m3: float | None = None
    meter_m3: float | None = None
    error_percent_reading: float | None = None
    error_percent_full_scale: float | None = None
    void_reason: str | None = None
    void_reason_zh: str | None = None

    def show(self, trace: PlottedTrace) -> None:
        supply, returned = trace.lines["supply"], trace.lines["return"]
        self.supply_m3_h, self.return_m3_h = supply.flow.latest_value, returned.flow.latest_value
        self.supply_c, self.return_c = supply.temperature.latest_value, returned.temperature.latest_value
        latest = (ReadingTaken.of(line.flow.latest).values for line in (supply, returned) if line.flow.latest)
        self.signal_quality = min(
            (v["signal_quality"] for v in latest if "signal_quality" in v), default=None
        )
        self.standard_m3 = trace.net_m3(self.elapsed_s)
        now = trace.point(self.elapsed_s)
        self.net_m3_h, self.failing = now.net_m3_h, trace.failing(self.elapsed_s)
        points = [*(point for point in trace.trend if point.elapsed_s < now.elapsed_s), now]
        self.trend = {
            name: [None if value is None else round(value, 5) for value in column]
            for name, column in zip(TrendPoint._fields, zip(*points, strict=True), strict=True)
        }
