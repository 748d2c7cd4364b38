"""Lists as a depot's clerk types them, and as spreadsheets put them on the clipboard."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.batches.car_list import read_car_list, spelling
from calc.messages import InputError


def only(text):
    (line,) = read_car_list(text).lines
    return line


def test_a_spreadsheet_with_a_title_chinese_headings_and_full_width_digits():
    lines, ignored = read_car_list(
        "2026年6月罐车送检清单\t\t\r\n\r\n"
        "序号\t车 号\t载重（t）\t充装介质\t设计压力(MPa)\t车型\t容积表号\t备注\r\n"
        "1\t０７１２３４５\t２６．５\t液氨\t２。２\tHG60/2.2-3\tA-17\t急\r\n"
        "\t\t\r\n"
        "2\t0712346\t\t二甲醚\r\n"
    )
    assert ignored == ["2026年6月罐车送检清单", "序号", "备注"]
    assert [(each.line, each.number, each.table_number, each.problem) for each in lines] == [
        (4, "0712345", "A-17", None),
        (6, "0712346", None, None),
    ]
    assert lines[0].settings == {
        "car_type": "HG60/2.2-3",
        "product": "ammonia",
        "design_pressure_mpa": 2.2,
        "load_kg": 26500,
    }
    assert (lines[1].settings, lines[1].details) == ({"product": None}, {"product": "二甲醚"})


@pytest.mark.parametrize("mark", ["\t", ",", "，", ";", "、"])
def test_without_headings_the_columns_have_a_fixed_order(mark):
    line = only(mark.join(["GQ 0712345", "HG60", "Propane", "2.2", "26000", "117"]))
    assert (line.number, line.table_number, line.problem) == ("GQ 0712345", "117", None)
    assert line.settings == {
        "car_type": "HG60",
        "product": "propane",
        "design_pressure_mpa": 2.2,
        "load_kg": 26000,
    }


@pytest.mark.parametrize("load", ["26.1", "26.1 t", "26.1吨", "26100", "26,100", "26100kg", "26,1"])
def test_a_load_is_read_in_tonnes_or_kilograms(load):
    assert only(f"车号\t载重\n0712345\t{load}").settings == {"load_kg": 26100}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0712345 0712346", "no car number"),
        ("0712345 HG60 丙烷", "no car number"),
        ("7.12E+05", "no car number"),
        ("合计", "no car number"),
        ("0712345,0712346,0712347", "do not fit"),
        ("1\t0712345\tHG60", "do not fit"),
        ("0712345,HG60,丙烷,2.2,26,500", "one figure or two"),
        ("0712345,HG60,丙烷,两个", "not a number"),
        ("车号,设计压力(kgf/cm2)\n0712345,2.2", "unit"),
    ],
)
def test_a_line_that_could_be_misread_is_refused(text, words):
    assert words in only(text).problem.message


@pytest.mark.slow
@given(
    st.lists(st.sampled_from(["0712345", "26", "1e999", "t", ",", ",,,", "\t", "\n", '"', "\0"]) | st.text())
)
def test_any_text_gives_a_number_or_a_problem_for_each_line(pieces):
    assert all(line.number or line.problem for line in read_car_list("".join(pieces)).lines)


def test_two_columns_of_one_meaning_are_refused():
    with pytest.raises(InputError, match="mean the same"):
        read_car_list("车号\t车型\t型号\n0712345\tHG60\tGY95")


def test_a_number_is_the_same_whatever_its_width_case_spaces_or_hyphens():
    assert {spelling(each) for each in ("GQ-0712345", "ｇｑ　０７１２３４５", "gq 071—2345")} == {"gq0712345"}
