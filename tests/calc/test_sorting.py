"""Every finding in the source has been sorted on purpose, and a customer reads no advice to the crew."""

import ast
import re

import pytest

from api.documents.findings import without_advice
from calc.messages import Finding, sorting
from tests.calc.finding_codes import finding_calls

# About the measurement, and for the crew alone. A code that is neither belongs in calc/messages/sorting.py.
FOR_THE_CREW = """
    table-no-tank
    job-changed
    ambient-out-of-limits ambient-temperature answer-no-longer-fits axes-unfit axes_from_plating
    beyond-full-scale capacity-left-out certificate-expired closing-missing closing_check
    coordinate-unusable corner-in-doubt corner-not-marked correction-missing deadwood-exceeds-space
    deadwood-outside-tank dipping-point-below-tank duration-not-recorded equipment-too-coarse
    flow-at-end flow-at-start gap-limit-raised gauge-leans gauge-outside-tank geometric-method-advised
    heights-disagree inner-height-against-deck inner-height-against-scan instrument-angles-coarse
    instrument-kind instrument-range instrument-rated-coarse instrument-too-coarse instrument-unnamed
    instrument-unregistered last-level-missing level-corrected level-impossible level-not-fresh
    level-spacing level-unusable liquid-temperature loads-missing mark_blunder mark_unreadable
    marks_collinear marks_disagree marks_mirrored marks_swapped means-transcribed no-level no-result
    no-solid not-in-turn outline-crosses-itself outline-has-no-area overlap_disagrees overlap_moved
    overlap_residual overlap_slides overlap_small place-count places-disagree plating_out_of_square
    point-off-curve points-too-far-apart reference-height-against-deck register-corrected remeasure
    repeat-exceeded run-too-short run-void run-void-gap run-void-no-consumption scan-much-unseen
    scan-rough second-look section-against-scan section-emptied section-out-of-place section-unplaced
    serial-number-differs setup_leans shot-without-set-up source-void spacing-against-coordinates
    spacings-disagree spacings-too-far-apart standard-too-coarse steel-temperature
    steel-temperature-missing straight-run-too-long survey-file table-columns-not-used table-empty-cell
    table-gap table-more-faults table-reference-height table-rows-left-out table-stray-row
    table-volume-falls table-volume-jumps tank-too-large tank-too-small tank-withdrawn too-few-points
    too-few-runs too-few-sections too-few-spacings too_few_marks totaliser-disagrees transcribed
    uncertainty-exceeded unfinished wait-across-restart wait-too-short
"""
# Their severity or their clause sorts them.
SORTED_BY_RULE = {"condition-not-met", "load-not-listed", "monotone-interpolation", "reference-temperature"}
FOR_THE_CUSTOMER = sorting._OF_THE_ITEM | sorting._FOR_THE_CUSTOMER | sorting._FOR_THE_CUSTOMER_AS_A_WARNING
# These go with a gauging, which no certificate prints.
AT_THE_HATCH = {"table-not-passed"}
ADVICE = re.compile(r"请(?!减少充装量)|[;.] (check|measure|add|list|enter|correct)\b", re.IGNORECASE)


@pytest.fixture(scope="module")
def calls():
    return list(finding_calls())


@pytest.mark.slow
def test_every_code_in_the_source_is_sorted_and_every_sorted_code_is_in_the_source(calls):
    codes, crew = {code for code, _ in calls}, set(FOR_THE_CREW.split())
    assert codes - crew - FOR_THE_CUSTOMER - SORTED_BY_RULE == set(), "sort these"
    assert crew & FOR_THE_CUSTOMER == set()
    named = FOR_THE_CUSTOMER | sorting.LEFT_OUT | sorting.OF_HALF_THE_WORK | sorting.ENDS_WITH_ADVICE
    assert named - codes == set(), "no finding has these"


def words_in(node):
    if isinstance(node, ast.JoinedStr):
        return "".join(each.value if isinstance(each, ast.Constant) else "1" for each in node.values)
    return node.value if isinstance(node, ast.Constant) else None


@pytest.mark.slow
def test_a_customers_finding_is_printed_without_advice_to_the_crew(calls):
    spelt = [
        Finding(code, "", words_in(call.args[2]), *words)
        for code, call in calls
        if isinstance(call, ast.Call) and len(words := [*map(words_in, call.args[3:5])]) == 2 and all(words)
    ]
    printed = [each for each in spelt if each.audience == "customer" and each.code not in AT_THE_HATCH]
    assert len(printed) > 15
    assert [each.code for each in printed if any(map(ADVICE.search, without_advice(each)))] == []


def test_only_the_advice_is_left_off():
    found = Finding(
        "overflows-at-gauge", "", "warning", "No. 1: 2.5 L are left out. Check H.", "1 舱：未计入。请核对 H。"
    )
    assert without_advice(found) == ("No. 1: 2.5 L are left out", "1 舱：未计入")
    reason = Finding("skipped", "", "warning", "not done; ask the mate", "未进行，请问大副")
    assert without_advice(reason) == ("not done; ask the mate", "未进行，请问大副")


@pytest.mark.parametrize(
    ("clause", "bearing"),
    [
        ("JJG 702 6.3.1", "fails"),
        ("JJG 702 7.1.1 b)", "invalidates"),
        ("JJG 184 5.1", "fails"),
        ("JJG 184 10", "invalidates"),
        ("JJF(津) 135 7.1.1", "fails"),
        ("JJF(津) 135 7.1.2", "invalidates"),
    ],
)
def test_a_no_fails_the_item_only_where_the_regulation_asks_it_of_the_item(clause, bearing):
    assert Finding("condition-not-met", clause, "error", "", "").bearing == bearing
