"""A result's verdict at the console: what it is, what holds it, and how a job file settles a doubt."""

from typing import Any

from acquisition.job_files.export import confirmation_toml
from acquisition.job_files.model import findings_in
from calc.messages import Doubt
from calc.verdicts.words import is_unfinished, words_for


def verdict_line(result: dict[str, Any]) -> str:
    words = words_for("in-progress" if is_unfinished(result) else result["verdict"], result["kind"])
    return f"结论：{words.zh} Result: {words.en.lower()}"


def why_held(result: dict[str, Any]) -> list[str]:
    """Nothing for a result that passed or failed."""
    if result["verdict"] in ("passed", "failed"):
        return []
    held = (each for each in findings_in(result) if each.bearing in ("doubt", "invalidates", "to-do"))
    return [
        verdict_line(result),
        *(f"  {words}" for each in held for words in (each.message_zh, each.message)),
    ]


def confirmation_lines(doubt: Doubt) -> str:
    """The empty reason is refused, so that nobody confirms a value by pasting alone."""
    return confirmation_toml({"place": doubt.place, "value": doubt.value, "reason": ""})
