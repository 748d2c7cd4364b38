"""How a paper words a verdict. Only a result that passed or failed says anything of the item."""

from collections.abc import Mapping
from typing import Any

from acquisition.certificates.dossier import Dossier
from calc.messages import Text
from calc.verdicts.words import Standing, is_unfinished

_TITLES: dict[Standing, Text] = {
    "invalid": Text("Invalid measurement (no certificate)", "测量无效（非证书）"),
    "in-doubt": Text("Result in doubt (no certificate)", "结果存疑（非证书）"),
}
_OPEN_CONCLUSIONS: dict[Standing, Text] = {
    "invalid": Text(
        "Invalid: the measurement does not count, and gives no conclusion on what was measured.",
        "测量无效：本次测量不能采用，不对被测对象作结论。",
    ),
    "in-doubt": Text(
        "In doubt: a value may be a slip, and there is no conclusion until it is settled.",
        "存疑：有数据可能误输，核实前不对被测对象作结论。",
    ),
    "in-progress": Text("In progress: there is no conclusion yet.", "进行中：尚无结论。"),
}


def standing(dossier: Dossier) -> Standing:
    return "in-progress" if dossier.passed is None else dossier.verdict


def title_if_held(dossier: Dossier) -> Text | None:
    """What a draft is called while it is invalid or in doubt, so that it passes for no certificate."""
    return _TITLES.get(standing(dossier))


def open_conclusion(dossier: Dossier) -> Text | None:
    """None once the result has passed or failed."""
    return _OPEN_CONCLUSIONS.get(standing(dossier))


def may_show_tables(dossier: Dossier, result: Mapping[str, Any]) -> bool:
    """Whether a tank or car gets figures to load it by. A draft of work under way shows what is sound."""
    if dossier.passed is not None:
        return dossier.passed
    is_in_doubt = any(each["bearing"] == "doubt" for each in result.get("findings", ()))
    return not is_in_doubt and (is_unfinished(result) or result.get("verdict", "passed") == "passed")
