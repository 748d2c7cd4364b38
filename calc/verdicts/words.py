"""What each verdict is called."""

from collections.abc import Mapping
from typing import Any, Literal

from calc.messages import Text
from calc.verdicts.verdict import UNFINISHED, Verdict

# Unfinished work is invalid, but is shown as under way.
Standing = Literal[Verdict, "in-progress"]

WORDS: dict[Standing, Text] = {
    "passed": Text("Passed", "合格"),
    "failed": Text("Failed", "不合格"),
    "invalid": Text("Invalid", "测量无效"),
    "in-doubt": Text("In doubt", "存疑"),
    "in-progress": Text("In progress", "进行中"),
}
# A calibration finds a meter's error, and does not pass the meter.
COMPLETE = Text("Complete", "校准完成")


def words_for(standing: Standing, kind: str) -> Text:
    return COMPLETE if (standing, kind) == ("passed", "fuel-meter") else WORDS[standing]


def is_unfinished(result: Mapping[str, Any]) -> bool:
    """Of a result as JSON data."""
    return any(each["code"] == UNFINISHED.code for each in result.get("findings", ()))
