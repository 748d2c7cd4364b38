"""A fuel-meter job's figures while a run is under way."""

from pydantic import BaseModel

from acquisition.kinds.fuel_meter.run_trace import RunTrace


class LiveRun(BaseModel):
    """Flows and temperatures are the latest good samples. The errors need a wired meter."""

    run: int
    load_percent: float
    start_seq: int
    elapsed_s: float
    remaining_s: float
    supply_m3_h: float | None = None
    return_m3_h: float | None = None
    supply_c: float | None = None
    return_c: float | None = None
    signal_quality: float | None = None
    standard_m3: float | None = None
    meter_m3: float | None = None
    error_percent_reading: float | None = None
    error_percent_full_scale: float | None = None
    void_reason: str | None = None
    void_reason_zh: str | None = None

    def show(self, trace: RunTrace) -> None:
        supply, returned = trace.lines["supply"], trace.lines["return"]
        self.supply_m3_h, self.return_m3_h = supply.flow.latest_value, returned.flow.latest_value
        self.supply_c, self.return_c = supply.temperature.latest_value, returned.temperature.latest_value
        latest = (line.flow.latest.payload["values"] for line in (supply, returned) if line.flow.latest)
        self.signal_quality = min(
            (v["signal_quality"] for v in latest if "signal_quality" in v), default=None
        )
        self.standard_m3 = trace.net_m3(self.elapsed_s)
