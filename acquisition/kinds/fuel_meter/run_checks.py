"""What a finished run's trace says about how it was done."""

from collections.abc import Iterator

from acquisition.kinds.fuel_meter.conditions import JJF
from acquisition.kinds.fuel_meter.run_trace import NO_FLOW_M3_H, RunTrace
from acquisition.readings.audit import Use
from calc.messages import Finding

# Well above what sampling explains, and below what a wrong unit or a reset gives.
_TOTALISER_SHARE = 0.005
_TOTALISER_FLOOR_M3 = 0.001


def run_findings(trace: RunTrace) -> Iterator[Finding]:
    for role, line in trace.lines.items():
        name = trace.name_of(role)
        if line.first_flow_m3_h is not None and abs(line.first_flow_m3_h) > NO_FLOW_M3_H:
            yield Finding(
                "flow-at-start",
                f"{JJF} 7.4.1",
                "error",
                f"{name.en} showed {line.first_flow_m3_h:.3f} m³/h at the start; a run begins from no flow",
                f"开始时 {name.zh} 流量为 {line.first_flow_m3_h:.3f} m³/h，校准开始时管道应处于非流动状态",
            )
        if abs(line.flow.latest_value or 0) > NO_FLOW_M3_H:
            yield Finding(
                "flow-at-end",
                f"{JJF} 7.4.2",
                "warning",
                f"{name.en} was still flowing at the end, so meter and rig were read at different moments",
                f"结束时 {name.zh} 仍有流量，燃油计与校准装置的读数时刻不一致",
            )
        if line.totaliser_and_integral_m3:
            counted_m3, summed_m3 = line.totaliser_and_integral_m3
            if abs(counted_m3 - summed_m3) > _TOTALISER_SHARE * abs(summed_m3) + _TOTALISER_FLOOR_M3:
                fall = line.total.describe(name)
                why, why_zh = (f"; {fall.en}", f"；{fall.zh}") if fall else ("", "")
                yield Finding(
                    "totaliser-disagrees",
                    f"{JJF} 4.2",
                    "warning",
                    f"{name.en} totalised {counted_m3:.4f} m³, but its flow sums to {summed_m3:.4f} m³{why}",
                    f"{name.zh} 的累积器计得 {counted_m3:.4f} m³，"
                    f"而瞬时流量积分为 {summed_m3:.4f} m³{why_zh}",
                )


def run_uses(trace: RunTrace) -> Iterator[Use]:
    """The samples that test each certificate hardest. A flow module passes through zero in every run."""
    for role, channel in trace.channels.items():
        extremes = [channel.highest] if role in trace.lines else [channel.lowest, channel.highest]
        yield from (Use.of(role, channel.quantity, entry) for entry in extremes if entry)
        if channel.latest:
            yield Use.of(role, channel.quantity, channel.latest)._replace(value=None)
