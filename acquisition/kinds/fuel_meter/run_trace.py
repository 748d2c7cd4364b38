"""One run's polled readings, folded into line volumes as they arrive: JJF(津) 135 formulas (1) to (5)."""

from collections.abc import Mapping

from acquisition.instruments.register import CORRECTED, Register
from acquisition.kinds.fuel_meter.conditions import ROLES
from acquisition.kinds.fuel_meter.job_file import FuelMeterSettings
from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.records.jobs import StepAnswered
from acquisition.log.records.readings import READING, ReadingTaken, is_good
from acquisition.readings.audit import instrument_name
from acquisition.readings.readings import indicated_values
from calc.fuel_meter.flow import VolumeIntegral, reference_flow_m3_h
from calc.fuel_meter.runs import consumed_m3
from calc.messages import Text
from calc.rounding import brief

# Role: the value it gives.
RIG_CHANNELS = {
    "supply": "flow_m3_h",
    "return": "flow_m3_h",
    "supply_temperature": "temperature_c",
    "return_temperature": "temperature_c",
}
# The regulation sets neither figure. Bad samples may cover this share of a run.
MAX_BAD_SHARE = 0.05
# Below this a line counts as still.
NO_FLOW_M3_H = 0.005
# Few enough to be freed young: larger batches cost more in garbage collection than they save in queries.
_READINGS_PER_QUERY = 100


class Channel:
    """One instrument's samples in a run: how well they cover it, and the extremes for an audit."""

    def __init__(self, quantity: str) -> None:
        self.quantity = quantity
        self.latest: Entry | None = None
        self.lowest: Entry | None = None
        self.highest: Entry | None = None
        self.last_cause: Text | None = None
        self._last_good_s = self._longest_gap_s = self._bad_s = 0.0
        self._bad_since_s: float | None = None

    def value(self, entry: Entry) -> float:
        return ReadingTaken.of(entry).values[self.quantity]

    @property
    def latest_value(self) -> float | None:
        return self.value(self.latest) if self.latest else None

    def add_good(self, elapsed_s: float, entry: Entry) -> None:
        self._longest_gap_s, self._bad_s = self.gap_s(elapsed_s), self.bad_s(elapsed_s)
        self._last_good_s, self._bad_since_s, self.latest = elapsed_s, None, entry
        self.lowest = min(self.lowest or entry, entry, key=self.value)
        self.highest = max(self.highest or entry, entry, key=self.value)

    def add_bad(self, elapsed_s: float, cause: Text | None) -> None:
        self.last_cause = cause or self.last_cause
        if self._bad_since_s is None:
            self._bad_since_s = elapsed_s

    def gap_s(self, now_s: float) -> float:
        return max(self._longest_gap_s, round(now_s - self._last_good_s, 6))

    def is_stale(self, now_s: float, limit_s: float) -> bool:
        return now_s - self._last_good_s > limit_s

    def bad_s(self, now_s: float) -> float:
        return self._bad_s + (0 if self._bad_since_s is None else now_s - self._bad_since_s)


class TotalWatch:
    """Notices a reset or a roll-over: a total that loses over half its value in one step, and stays there.

    Smaller steps back are left alone, since a net total or a level gauge makes them in earnest.
    """

    def __init__(self, settings: FuelMeterSettings) -> None:
        self.fall_m3: tuple[float, float] | None = None
        self._least_fall_m3 = 2 * settings.resolution_m3
        self._max_gap_s = settings.max_gap_s
        self._latest_m3 = self._fell_at_s = 0.0
        self._may_come_back = False

    def add(self, elapsed_s: float, total_m3: float) -> None:
        if self.fall_m3 is None:
            if self._fell(self._latest_m3, total_m3):
                self.fall_m3, self._fell_at_s = (self._latest_m3, total_m3), elapsed_s
                self._may_come_back = True
        elif self._may_come_back and total_m3 != self.fall_m3[1]:
            # A false zero is followed by the old count; a restart by a count near the new one.
            self._may_come_back = False
            before_m3 = self.fall_m3[0]
            if (
                elapsed_s - self._fell_at_s <= self._max_gap_s
                and abs(total_m3) >= 0.99 * abs(before_m3)
                and total_m3 * before_m3 > 0
            ):
                self.fall_m3 = None
        self._latest_m3 = total_m3

    def describe(self, name: Text) -> Text | None:
        if self.fall_m3 is None:
            return None
        before_m3, after_m3 = self.fall_m3
        return Text(
            f"the total of {name.en} fell from {before_m3:.4f} to {after_m3:.4f} m³: it was reset or rolled "
            "over",
            f"{name.zh} 的累积量由 {before_m3:.4f} m³ 跳变为 {after_m3:.4f} m³，累积器被清零或溢出翻转",
        )

    def _fell(self, before_m3: float, after_m3: float) -> bool:
        return abs(before_m3) > self._least_fall_m3 and after_m3 / before_m3 < 0.5


class Line:
    """The supply or the return line. Each flow sample is reduced with the latest temperature."""

    def __init__(self, settings: FuelMeterSettings) -> None:
        self.flow = Channel("flow_m3_h")
        self.temperature = Channel("temperature_c")
        self.total = TotalWatch(settings)
        self.flowing_s = 0.0
        self.first_flow_m3_h: float | None = None
        self._settings = settings
        self._awaiting_temperature: list[tuple[float, float]] = []
        self._reduced = VolumeIntegral()
        self._latest_reduced: tuple[float, float] | None = None
        self._temperature_sum_c, self._temperature_count = 0.0, 0
        self._indicated = VolumeIntegral()
        self._totaliser_m3: list[float] = []

    def add_flow(self, elapsed_s: float, entry: Entry) -> None:
        self.flow.add_good(elapsed_s, entry)
        flow_m3_h, indicated = self.flow.value(entry), indicated_values(entry)
        if self.first_flow_m3_h is None:
            self.first_flow_m3_h = flow_m3_h
        if "net_total_m3" in indicated:
            self._indicated.add(elapsed_s, indicated["flow_m3_h"])
            self.total.add(elapsed_s, indicated["net_total_m3"])
            self._totaliser_m3[1:] = [indicated["net_total_m3"]]
        self._awaiting_temperature.append((elapsed_s, flow_m3_h))
        self._integrate()

    def add_temperature(self, elapsed_s: float, entry: Entry) -> None:
        self.temperature.add_good(elapsed_s, entry)
        self._temperature_sum_c += self.temperature.value(entry)
        self._temperature_count += 1
        self._integrate()

    @property
    def mean_temperature_c(self) -> float | None:
        return self._temperature_sum_c / self._temperature_count if self._temperature_count else None

    @property
    def totaliser_and_integral_m3(self) -> tuple[float, float] | None:
        """What the module itself counted, and what its uncorrected flow adds up to over the same samples."""
        if len(self._totaliser_m3) < 2:
            return None
        return self._totaliser_m3[1] - self._totaliser_m3[0], self._indicated.volume_m3

    def volume_m3(self, until_s: float) -> float:
        """The first sample is held back to the start and the last on to the end; both count as gaps."""
        if self._latest_reduced is None:
            return 0.0
        latest_s, latest_m3_h = self._latest_reduced
        return self._reduced.volume_m3 + latest_m3_h * (until_s - latest_s) / 3600

    def _integrate(self) -> None:
        temperature_c = self.temperature.latest_value
        if temperature_c is None:
            return
        terms = (temperature_c, self._settings.expansion_per_c, self._settings.reference_temperature_c)
        for elapsed_s, flow_m3_h in self._awaiting_temperature:
            reduced_m3_h = reference_flow_m3_h(flow_m3_h, *terms)
            if self._latest_reduced is None:
                self._reduced.add(0, reduced_m3_h)
            elif flow_m3_h > NO_FLOW_M3_H:
                self.flowing_s += elapsed_s - self._latest_reduced[0]
            self._reduced.add(elapsed_s, reduced_m3_h)
            self._latest_reduced = (elapsed_s, reduced_m3_h)
        self._awaiting_temperature.clear()


class RunTrace:
    """Reads each logged sample once, so a live update costs the same at any point of a run.

    It begins again when the register entry of one of its instruments is corrected.
    """

    def __init__(self, log: Chain, start: Entry, settings: FuelMeterSettings, voided: frozenset[int]) -> None:
        self.instruments: Mapping[str, str] = StepAnswered.of(start).polled
        self.voided = voided
        self._log, self._settings = log, settings
        self._subjects = tuple(set(self.instruments.values()))
        self._start, self._start_seq = start.at, start.seq
        self._max_gap_s = settings.max_gap_s
        # None until a register entry of one of its instruments is corrected.
        self._register: Register | None = None
        self._correction_seq = 0
        self._begin()

    @property
    def read_to_seq(self) -> int:
        """No entry after this one is in the trace."""
        return self._cursor_seq

    def _begin(self) -> None:
        settings = self._settings
        self.lines = {"supply": Line(settings), "return": Line(settings)}
        self.meter = Channel("total_m3")
        self._meter_total = TotalWatch(settings)
        self.channels = {
            **{name: line.flow for name, line in self.lines.items()},
            **{f"{name}_temperature": line.temperature for name, line in self.lines.items()},
        }
        self._cursor_seq = self._start_seq
        for role, line in self.lines.items():
            # The first sample after the start may already have caught the engine starting.
            before = self._log.last(READING, self.instruments[role], before=self._start_seq)
            age_s = self._start.seconds_since(before.at) if before else None
            if before and is_good(before) and age_s is not None and age_s <= settings.max_gap_s:
                line.first_flow_m3_h = ReadingTaken.of(self._as_corrected(before)).values.get("flow_m3_h")

    def catch_up(self, last_seq: int) -> None:
        self._follow_register()
        while self._cursor_seq < last_seq:
            batch = self._log.entries(
                self._cursor_seq, last_seq + 1, READING, self._subjects, limit=_READINGS_PER_QUERY
            )
            for entry in batch:
                self._add(self._as_corrected(entry))
            self._cursor_seq = batch[-1].seq if len(batch) == _READINGS_PER_QUERY else last_seq

    def net_m3(self, until_s: float) -> float:
        return consumed_m3(self.lines["supply"].volume_m3(until_s), self.lines["return"].volume_m3(until_s))

    def name_of(self, role: str) -> Text:
        return instrument_name(ROLES, role, self.instruments.get(role))

    def void_reason(self, until_s: float, shortest_run_s: float) -> Text | None:
        bad_limit_s = MAX_BAD_SHARE * max(until_s, shortest_run_s)
        for role, channel in self.channels.items():
            name, gap_s, bad_s = self.name_of(role), channel.gap_s(until_s), channel.bad_s(until_s)
            cause = channel.last_cause
            en, zh = (f" ({cause.en})", f"（{cause.zh}）") if cause else ("", "")
            if gap_s > self._max_gap_s:
                return Text(
                    f"{name.en} gave no good sample for {gap_s:.0f} s; "
                    f"the limit is {brief(self._max_gap_s)} s{en}",
                    f"{name.zh} 连续 {gap_s:.0f} s 无有效读数，限值为 {brief(self._max_gap_s)} s{zh}",
                )
            if bad_s > bad_limit_s:
                return Text(
                    f"{name.en} was bad for {bad_s:.0f} s in all, over {MAX_BAD_SHARE:.0%} of the run{en}",
                    f"{name.zh} 累计 {bad_s:.0f} s 信号不良，限值为测量时长的 {MAX_BAD_SHARE:.0%}{zh}",
                )
        return self._meter_total.describe(self.name_of("meter"))

    def _follow_register(self) -> None:
        # Through a view of its own: what is read from the job's log becomes the job's evidence.
        log = self._log.as_of(self._log.head_seq)
        correction = log.last(CORRECTED, self._subjects)
        if correction and correction.seq != self._correction_seq:
            self._register, self._correction_seq = Register(log), correction.seq
            self._begin()

    def _as_corrected(self, entry: Entry) -> Entry:
        return self._register.as_corrected(entry) if self._register else entry

    def _add(self, entry: Entry) -> None:
        elapsed_s = entry.at.seconds_since(self._start)
        if elapsed_s is None:
            return
        reading = ReadingTaken.of(entry)
        good = not (reading.cause or reading.typed or entry.seq in self.voided)
        for role, instrument in self.instruments.items():
            channel = self.meter if role == "meter" else self.channels.get(role)
            if channel is None or instrument != entry.subject:
                continue
            if not good or channel.quantity not in reading.values:
                channel.add_bad(elapsed_s, reading.cause.text if reading.cause else None)
            elif role == "meter":
                channel.add_good(elapsed_s, entry)
                self._meter_total.add(elapsed_s, indicated_values(entry)["total_m3"])
            elif role in self.lines:
                self.lines[role].add_flow(elapsed_s, entry)
            else:
                self.lines[role.removesuffix("_temperature")].add_temperature(elapsed_s, entry)
