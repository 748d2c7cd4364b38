"""A result's verdict at the console: what it is, what holds it, and how a job file settles a doubt."""

from typing import Any

from acquisition.job_files.export import confirmation_toml
from acquisition.job_files.model import findings_in
from calc.messages import Doubt, Text
from calc.verdicts.words import is_unfinished, words_for


def verdict_line(result: dict[str, Any]) -> str:
    words = words_for("in-progress" if is_unfinished(result) else result["verdict"], result["kind"])
    if result["passed"] and any(each["bearing"] == "fails" for each in result["findings"]):
        words = Text(f"{words.en}; the meter does not comply", f"{words.zh}，燃油计不符合要求")
    return f"结论：{words.zh} Result: {words.en.lower()}"


def verdict_and_why(result: dict[str, Any]) -> list[str]:
    decisive = ("fails",) if result["verdict"] == "failed" else ("doubt", "invalidates", "to-do")
    why = (Text.of(each) for each in findings_in(result) if each.bearing in decisive)
    return [verdict_line(result), *(f"  {line}" for en, zh in why for line in (zh, en))]


def confirmation_lines(doubt: Doubt) -> str:
    """The empty reason is refused, so that nobody confirms a value by pasting alone."""
    return confirmation_toml({"place": doubt.place, "value": doubt.value, "reason": ""})
