"""What laser rangefinders have in common: their faults in words, and a believable distance."""

from firmware_bridge.base.sample import Cause, Words, out_of_range

NOT_UNDERSTOOD = ("command not understood; check the line settings", "命令无法识别，请检查通信参数")
TOO_HOT = ("too hot; let it cool", "温度过高，请待其冷却")
TOO_COLD = ("too cold; let it warm up", "温度过低，请待其回温")
POOR_ECHO = ("poor echo; use a target plate", "回波不良，请使用目标板")
WEAK_ECHO = ("echo too weak; use a target plate", "回波信号过弱，请使用目标板")
STRONG_ECHO = ("echo too strong; aim at a matt surface", "回波信号过强，请瞄准无光泽表面")
TOO_BRIGHT = ("too much ambient light; shade the target", "环境光过强，请遮挡目标")
LOW_SUPPLY = ("supply voltage too low; check the supply", "电源电压过低，请检查电源")
BEYOND_RANGE = ("the target is too near or too far; aim again", "目标过近或过远，请重新瞄准")
HARDWARE = ("internal fault; switch it off and on", "仪器内部故障，请重新上电")


def refusal(code: str, meaning: Words | None) -> tuple[dict[str, float], Cause]:
    words, words_zh = meaning or ("see its manual", "请查阅说明书")
    return {}, Cause(
        "instrument_error", f"Rangefinder error {code}: {words}", f"测距仪错误 {code}：{words_zh}"
    )


def distance(distance_mm: float) -> tuple[dict[str, float], Cause | None]:
    return {"distance_mm": distance_mm}, out_of_range("distance_mm", distance_mm, 0.1, 1_000_000)
