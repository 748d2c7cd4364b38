"""Calibrating a fuel meter on board: five loads, three runs each (JJF(津) 135 7.4)."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from acquisition.base.clock import Instant
from acquisition.base.inputs import labelled
from acquisition.jobs.ambient import ambient_roles, take_ambient
from acquisition.jobs.plan import Filled, Plan, Taken, Track
from acquisition.jobs.procedure import Outcome, Part, Procedure, Resources
from acquisition.jobs.steps import Need, Row, Wait
from acquisition.kinds.fuel_meter import prompts
from acquisition.kinds.fuel_meter.conditions import AMBIENT, CHECKLISTS, JJF, ROLES
from acquisition.kinds.fuel_meter.job_file import FuelMeterFile, FuelMeterSettings
from acquisition.kinds.fuel_meter.live import LiveRun, PlottedTrace
from acquisition.kinds.fuel_meter.live_slips import cells_of, start_doubts
from acquisition.kinds.fuel_meter.meter import Dial, Meter, Shown, TankLevel
from acquisition.kinds.fuel_meter.run_checks import run_findings, run_uses
from acquisition.kinds.fuel_meter.run_trace import RIG_CHANNELS, RunTrace
from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.records.jobs import StepAnswered
from acquisition.log.records.readings import EntryVoided
from acquisition.readings.voids import Voids
from calc.fuel_meter.points import error_percent_full_scale, error_percent_reading
from calc.fuel_meter.rules import LOADS_PERCENT, MIN_RUN_S, RUNS_PER_LOAD
from calc.messages import Finding, InputError, Text

REST_S = 600  # 7.4.2


class Settings(FuelMeterSettings):
    meter_counts: Literal["up", "down"] = labelled(
        "The meter counts",
        "燃油计示值方向",
        "up",
    )
    meter_reads: Literal["dial", "sounding", "ullage"] = labelled(
        "The meter is read as",
        "燃油计读数方式",
        "dial",
    )


class RunState(NamedTuple):
    """`row` is set once the run counts; `stopped` once it is over, whether it counts or not.

    `meter_start` is set only while the run may yet count.
    """

    stopped: Instant | None = None
    row: dict[str, Any] | None = None
    live: LiveRun | None = None
    meter_start: Shown | None = None


class FuelMeterProcedure(Procedure[Settings]):
    title = Text("Fuel meter calibration", "船用燃油计校准")
    regulation = JJF
    settings_form = Settings
    roles = ROLES | ambient_roles(AMBIENT)

    def __init__(self, settings: Settings, log: Chain, voids: Voids, resources: Resources) -> None:
        super().__init__(settings, log, voids, resources)
        self._traces: dict[int, PlottedTrace] = {}
        reads = settings.meter_reads
        self._meter = (
            Dial(settings.meter_counts) if reads == "dial" else TankLevel(resources.tanks, settings, reads)
        )

    @classmethod
    def check_instruments(cls, instruments: Mapping[str, str]) -> None:
        for supply, other in (("supply", "return"), ("supply_temperature", "return_temperature")):
            if supply in instruments and instruments[supply] == instruments.get(other):
                raise InputError(
                    f"instruments.{other}",
                    f"is the same instrument as “{ROLES[supply].title.en}”; each line needs its own",
                    f"与“{ROLES[supply].title.zh}”是同一台器具，进油、回油管路应各用一台",
                )

    def walk(self, plan: Plan) -> Outcome:
        track = plan.track()
        for key, checklist in CHECKLISTS.items():
            track.checklist(key, checklist)
        for condition in AMBIENT:
            take_ambient(track, condition)
        meter = self._meter
        meter.prepare(track)
        rows, live = self._walk_runs(plan, track)
        fields = self.settings.model_dump(exclude={"meter_counts", "meter_reads"}) | meter.file_fields(rows)
        rig_percent = plan.audit.worst_mpe("supply", "return", "rig", percent=True) or 0
        fields["standard_mpe_percent"] = max(self.settings.standard_mpe_percent, round(rig_percent, 6))
        return Outcome([Part(FuelMeterFile, fields, finished=plan.complete, cells=cells_of(fields))], live)

    def _walk_runs(self, plan: Plan, track: Track) -> tuple[list[dict[str, Any]], LiveRun | None]:
        """One engine makes one run at a time, so the next is walked only once the last is over."""
        record, table = plan.record, track.table("run", prompts.RUNS)
        rows: list[dict[str, Any]] = []
        loads_percent: list[float] = []
        state, number, is_over = RunState(), 0, True
        begun, last = record.begun("run"), max((record.count("run"), *record.held("run")))
        stopped: Instant | None = None
        while number < last or (number == last and is_over):
            number += 1
            key, label = f"run.{number}", Text(f"Run {number}", f"第 {number} 次测量")
            load_percent, skip = (
                _next_load_percent(loads_percent),
                None if number in begun else record.skip(key),
            )
            is_extra = bool(record.history(key)) or (load_percent is None and number > record.count("run"))
            is_spare = (is_extra and not record.standing(key)) or (number > last > 0 and track.blocked)
            track, table.next_number = plan.track(label, after=track), number
            with track.row(Row(table, key, label, is_spare, skip), "warning", leads=False):
                if is_extra and not track.confirm(key, prompts.ANOTHER_RUN, optional=True):
                    # The readings of an added run that was taken back must not pass to the next.
                    track.steps[-1].due &= number > last
                    continue
                state = self._walk_run(
                    plan, track, self._meter, number, load_percent or LOADS_PERCENT[-1], stopped
                )
                # Once the run counts, the job's file judges its start against far more.
                if state.meter_start:
                    step = f"{key}.meter_start"
                    track.findings += start_doubts(step, state.meter_start.volume_m3, rows, self.settings)
            stopped, is_over = state.stopped or stopped, bool(state.stopped or skip)
            rows += [state.row] if state.row else []
            # A run that cannot be made takes its place among the three, which the result then finds short.
            loads_percent += (
                [state.row["load_percent"]] if state.row else [load_percent] if skip and load_percent else []
            )
        return rows, state.live

    def _walk_run(
        self,
        plan: Plan,
        track: Track,
        meter: Meter,
        number: int,
        load_percent: float,
        stopped: Instant | None,
    ) -> RunState:
        key = f"run.{number}"
        if void := _voided_by(plan, number):
            reason = EntryVoided.of(void).reason
            track.report(_void(Text(reason, reason)))
            ends = plan.record.history(f"{key}.end")
            return RunState(stopped=ends[0].at if ends else void.at)
        first_step = len(track.steps)
        with track.only(past=prompts.RUN_SINCE if plan.record.standing(f"{key}.start") else None):
            meter_start = meter.read(track, number, "start")
        unread = next((step for step in track.steps[first_step:] if step.role and not step.entries), None)
        with track.only(Need(prompts.NOT_READ, unread.key) if unread else None):
            start = track.form(
                f"{key}.start",
                prompts.start(load_percent, [role for role in RIG_CHANNELS if role not in plan.polled]),
                prompts.RunStart,
                wait=Wait(stopped, REST_S, f"{JJF} 7.4.2", Text("The rest", "停止用油时间"))
                if stopped
                else None,
                suggested={"load_percent": load_percent},
            )
        if start is None:
            with track.only(Need(prompts.NOT_STARTED, f"{key}.start")):
                track.confirm(f"{key}.end", prompts.END)
                meter.read(track, number, "end")
            return RunState(meter_start=meter_start)
        ends = plan.record.standing(f"{key}.end")
        until, until_seq = (ends[0].at, ends[0].seq) if ends else (plan.now, plan.head_seq)
        elapsed_s = until.seconds_since(start.entry.at)
        trace = self._trace(start.entry, until_seq)
        void_reason: Text | None = None
        if elapsed_s is None:
            elapsed_s, void_reason = (
                0,
                Text("the PC restarted, so the run cannot be timed", "电脑曾重启，无法计时"),
            )
        elif trace:
            void_reason = trace.void_reason(elapsed_s, MIN_RUN_S)
        loaded_s = trace.lines["supply"].flowing_s if trace else elapsed_s
        remaining_s = 0 if void_reason else max(0.0, MIN_RUN_S - loaded_s)
        end = track.confirm(f"{key}.end", prompts.end_void(void_reason) if void_reason else prompts.END)
        if end is None:
            track.steps[-1].wait_s = remaining_s
            live = LiveRun(
                run=number,
                load_percent=start.data.load_percent,
                start_seq=start.entry.seq,
                elapsed_s=elapsed_s,
                remaining_s=remaining_s,
            )
            self._show(live, trace, meter, meter_start, void_reason)
            with track.only(Need(prompts.NOT_ENDED, f"{key}.end")):
                meter.read(track, number, "end")
            return RunState(live=live, meter_start=meter_start)
        if void_reason:
            return _void_run(track, void_reason, end)
        with track.only(past=prompts.RUN_SINCE if plan.record.history(f"run.{number + 1}.start") else None):
            meter_end = meter.read(track, number, "end")
            standard = None if trace else track.reading(f"{key}.standard", prompts.STANDARD, "rig")
        if meter_start is None or meter_end is None or not (trace or standard):
            return RunState(stopped=end.at, meter_start=meter_start)
        meter_m3 = meter.used_m3(meter_start.volume_m3, meter_end.volume_m3)
        if meter_m3 < 0:
            return _void_run(track, meter.wrong_way, end)
        row = {"run": number, "meter_m3": meter_m3, "duration_s": loaded_s}
        row |= meter.run_fields(meter_start, meter_end)
        return self._close_run(
            plan, track, row | _standard_fields(start, trace, standard, elapsed_s), trace, end
        )

    def _close_run(
        self, plan: Plan, track: Track, row: dict[str, Any], trace: RunTrace | None, end: Entry
    ) -> RunState:
        if row["standard_m3"] <= 0 or row.get("return_m3", 0) < 0:
            reason = Text(
                "the rig measured no consumption; check that supply and return are not swapped or reversed",
                "校准装置未测得燃油消耗；请检查进油、回油模块是否装反",
            )
            return _void_run(track, reason, end)
        if trace:
            track.findings += run_findings(trace)
            # Polled samples belong to no job, so once that is re-dated they take the day of their run.
            day = end.at.local_date if plan.record.redatings else None
            plan.audit.uses += [use._replace(day=day or use.day) for use in run_uses(trace)]
        return RunState(stopped=end.at, row=row)

    def _trace(self, start: Entry, until_seq: int) -> PlottedTrace | None:
        if not RIG_CHANNELS.keys() <= StepAnswered.of(start).polled.keys():
            return None
        voided = self.voids.between(start.seq, until_seq)
        trace = self._traces.get(start.seq)
        if trace is None or trace.voided != voided or trace.read_to_seq > until_seq:
            trace = self._traces[start.seq] = PlottedTrace(self.log, start, self.settings, voided)
        trace.catch_up(until_seq)
        return trace

    def _show(
        self,
        live: LiveRun,
        trace: PlottedTrace | None,
        meter: Meter,
        meter_start: Shown | None,
        void: Text | None,
    ) -> None:
        live.void_reason, live.void_reason_zh = void or (None, None)
        if trace is None:
            return
        live.show(trace)
        meter_now_m3 = trace.meter.latest_value
        if (
            void
            or meter_start is None
            or meter_start.sounding
            or meter_now_m3 is None
            or trace.meter.is_stale(live.elapsed_s, self.settings.max_gap_s)
        ):
            return
        live.meter_m3 = meter.used_m3(meter_start.volume_m3, meter_now_m3)
        if live.standard_m3 and live.standard_m3 > self.settings.resolution_m3:
            volumes_m3 = (live.meter_m3, live.standard_m3)
            live.error_percent_reading = error_percent_reading(*volumes_m3)
            live.error_percent_full_scale = error_percent_full_scale(*volumes_m3, self.settings.full_scale_m3)


def _next_load_percent(loads_percent: list[float]) -> float | None:
    done = Counter(loads_percent)
    return next((load for load in LOADS_PERCENT if done[load] < RUNS_PER_LOAD), None)


def _voided_by(plan: Plan, number: int) -> Entry | None:
    """The void that ends a run until it is undone. Unlike readings, moments cannot be entered again."""
    record, key = plan.record, f"run.{number}"
    if void := record.last_void(f"{key}.start"):
        return void
    read_after = record.standing(f"{key}.meter_end") or record.standing(f"{key}.level_end")
    moved_on = read_after or record.count("run") > number
    return record.last_void(f"{key}.end") if moved_on and not record.standing(f"{key}.end") else None


def _standard_fields(
    start: Filled[prompts.RunStart], trace: RunTrace | None, typed: Taken | None, elapsed_s: float
) -> dict[str, Any]:
    fields: dict[str, Any] = {"load_percent": start.data.load_percent}
    if trace is None:
        return fields | {"standard_m3": typed.value if typed else 0}
    return fields | {
        "standard_m3": trace.net_m3(elapsed_s),
        "supply_m3": trace.lines["supply"].volume_m3(elapsed_s),
        "return_m3": trace.lines["return"].volume_m3(elapsed_s),
        "temperature_c": trace.lines["supply"].mean_temperature_c,
    }


def _void(reason: Text) -> Finding:
    return Finding("run-void", f"{JJF} 7.4.2", "warning", f"void: {reason.en}", f"无效：{reason.zh}")


def _void_run(track: Track, reason: Text, end: Entry) -> RunState:
    # What else was wrong with a run that does not count cannot fail the job.
    track.take_findings()
    track.report(_void(reason))
    return RunState(stopped=end.at)
