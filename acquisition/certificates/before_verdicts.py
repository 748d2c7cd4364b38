"""A result as it was judged before there were four verdicts, so that what was issued then still verifies.

It passed if it had no error, no value was ever in doubt, and a car had a due date whatever became of it.
"""

from collections.abc import Iterable
from typing import Any

from calc.messages.sorting import GUESSES

Result = dict[str, Any]

# Every rule that could be broken then. The list never changes.
_RULES = """
    ambient-out-of-limits ambient-temperature axes-unfit certificate-expired closing-missing
    closing_check condition-not-met coordinate-unusable correction-missing equipment-too-coarse
    flow-at-start gauge-leans instrument-angles-coarse instrument-kind instrument-range
    instrument-rated-coarse instrument-too-coarse instrument-unnamed instrument-unregistered
    last-level-missing level-corrected level-impossible level-spacing level-unusable liquid-full
    load-exceeds-tank loads-missing mark_unreadable marks_collinear marks_disagree marks_mirrored
    marks_swapped no-level no-result no-solid outline-crosses-itself outline-has-no-area
    over-permitted-error overlap_disagrees place-count points-too-far-apart remeasure repeat-exceeded
    run-too-short section-emptied section-out-of-place section-unplaced serial-number-differs
    shot-without-set-up skipped source-void spacing-against-coordinates standard-too-coarse
    table-volume-falls tank-too-large tank-too-small tank-withdrawn too-few-points too-few-runs
    too-few-sections too-few-spacings too_few_marks uncertainty-exceeded uncertainty-too-large
    unfinished wait-too-short
"""


def is_from_then(result: Result) -> bool:
    return "verdict" not in result


def as_then(figures: Result, findings: Iterable[Result], stated: Result) -> Result:
    """Today's figures and findings by the rules of then. Of the remarks, only those `stated` are kept."""
    rules, said = _RULES.split(), {each["code"] for each in stated["findings"]}
    found = [*figures["findings"], *findings]
    errors = [each for each in found if each["severity"] == "error" and each["code"] in rules]
    remarks = [each for each in found if each["severity"] != "error" and each["code"] in said]
    # A guess at a slip has no bearing, and today's checks may make another or none.
    guesses = [each for each in stated["findings"] if each["code"] in GUESSES and each["severity"] != "error"]
    return figures | {"findings": [*errors, *remarks, *guesses], "passed": not errors}
