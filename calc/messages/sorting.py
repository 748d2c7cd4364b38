"""Every finding sorted: what it is about, whom it is for, and what it does to the verdict.

It goes by the code, so that a finding stored by any release is sorted as it is read.
"""

import re
from typing import Literal

# error: a rule is broken, so the job cannot pass. deviation: a departure that the regulation allows
# when it is printed. warning: legal, but worth a second look. info: how the result was obtained.
Severity = Literal["error", "deviation", "warning", "info"]
Concerns = Literal["item", "measurement"]
Audience = Literal["customer", "crew"]
# fails: the item does not comply. invalidates: the measurement does not count. doubt: a value looks like a
# slip. to-do: work that has not been reached yet. follows: it would go if a doubted value were mended.
Bearing = Literal["fails", "invalidates", "doubt", "to-do", "follows", "none"]

DOUBT, CONFIRMED, SMALL_SLIP = "in-doubt", "doubt-confirmed", "small-slip"

_OF_THE_ITEM = {
    "design-pressure-too-low",
    "liquid-full",
    "load-exceeds-tank",
    "over-permitted-error",
    "over-design-pressure",
}
# What a checklist asks of the tank, car or meter itself. Its other questions are about the site and the rig.
_ITEM_CLAUSE = re.compile(r"(JJG 702 6|JJG 184 [456]|JJF\(津\) 135 7\.1\.1)(\D|$)")
# Limits of the result that its user must know. Every deviation is one too.
_FOR_THE_CUSTOMER = {
    "below-minimum-height",
    "bottom-capacity-missing",
    "expansion-not-checked",
    "liquid-below-gauge",
    "minimum-height-raised",
    "no-trim-table",
    "not-filled-to-top",
    "overflows-at-gauge",
    "scan-excludes",
    "scan-without-deadwood",
    "simulated",
    "skipped",
    "space-above-gauge",
    "table-not-passed",
    "tilt-by-formula",
}
# As a warning it qualifies a result that stands. As an error there is no result to give.
_FOR_THE_CUSTOMER_AS_A_WARNING = {"uncertainty-too-large"}
# The customer's findings whose last clause is for the crew, and is left off a certificate.
ENDS_WITH_ADVICE = {
    "load-exceeds-tank",
    "no-trim-table",
    "over-design-pressure",
    "overflows-at-gauge",
    "scan-without-deadwood",
}

# What a crew has said that it could not do.
LEFT_OUT = {"skipped", "section-emptied"}
# What the regulations' own counts make of work that is not there, be it skipped or still to come.
TOO_FEW = {
    "last-level-missing",
    "loads-missing",
    "no-level",
    "no-solid",
    "place-count",
    "section-unplaced",
    "steel-temperature-missing",
    "too-few-points",
    "too-few-runs",
    "too-few-sections",
    "too-few-spacings",
    "too_few_marks",
    "unfinished",
}
# What half a tank gives, and the whole of it need not.
OF_HALF_THE_WORK = TOO_FEW | {
    "below-minimum-height",
    "closing-missing",
    "gauge-outside-tank",
    "instrument-unnamed",
    "monotone-interpolation",
    "not-filled-to-top",
    "outline-has-no-area",
    "points-too-far-apart",
    "scan-without-deadwood",
    "spacings-too-far-apart",
    "straight-run-too-long",
    "tank-too-small",
    "uncertainty-too-large",
}
# Guesses at what is wrong, which a named slip replaces.
GUESSES = {"corner-in-doubt", "corner-not-marked", "places-disagree", "point-off-curve", "second-look"}


def concerns(code: str, clause: str) -> Concerns:
    is_inspection = code == "condition-not-met" and _ITEM_CLAUSE.match(clause)
    return "item" if is_inspection or code in _OF_THE_ITEM else "measurement"


def audience(code: str, severity: Severity, about: Concerns) -> Audience:
    is_limit = code in _FOR_THE_CUSTOMER or (severity == "warning" and code in _FOR_THE_CUSTOMER_AS_A_WARNING)
    return "customer" if about == "item" or severity == "deviation" or is_limit else "crew"


def bearing(code: str, severity: Severity, about: Concerns) -> Bearing:
    if severity != "error":
        return "none"
    return "doubt" if code == DOUBT else "fails" if about == "item" else "invalidates"
