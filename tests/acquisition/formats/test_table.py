import random
import re

import pytest

from acquisition.formats import csv_records
from acquisition.formats.headings import Column
from acquisition.formats.table import parse_table
from acquisition.formats.text import decode
from calc.messages import InputError

COLUMNS = [
    Column("measure_l", other_headings=("容量",)),
    Column("level_mm", other_headings=("液位高度",)),
    Column("tank_c", required=False, other_headings=("舱内温度",)),
]
HEADER = "measure_l,level_mm,tank_c\n"
BODY = "2002.5,250,20\n4349,1150,-1.5\n"
ROWS = [
    {"measure_l": 2002.5, "level_mm": 250, "tank_c": 20},
    {"measure_l": 4349, "level_mm": 1150, "tank_c": -1.5},
]
SAME_TABLE = {
    "clean": HEADER + BODY,
    "tabs": (HEADER + BODY).replace(",", "\t"),
    "decimal commas": "sep=;\n" + (HEADER + BODY).replace(",", ";").replace(".", ","),
    "quoted decimal commas": HEADER + '"2002,5",250,20\n4349,1150,"-1,5"',
    "padding": HEADER + ' "2002.5" , 250 ,\u00a020\n4349, 1150, -1.5 \n',
    "full width": HEADER + "２００２．５，２５０,20\n４３４９，１１５０，－１。５\n",
    "title, gaps and comment": 'Tank "3, 2026\n\n容量,,\n' + HEADER + ",,\n# checked\n" + BODY + "\n,,\n",
    "case and order": "TANK_C,Level MM,measureL\n20,250,2002.5\n-1.5,1150,4349\n",
    "chinese": "容量（L）,液位高度/毫米,舱内温度(℃)\n" + BODY,
    "wrapped headings": '"容量\n(L)","level\n[mm]",tank_c (°C)\n' + BODY,
    "row of units": "measure,level,tank\nL,mm,℃\n" + BODY,
    "metres": "measure (m³),level (m),tank_c\n2.0025,0.25,20\n4.349,1.15,-1.5\n",
    "name and unit agree": "measure_l (L),level_cm,tank_c\n2002.5,25,20\n4349,115,-1.5\n",
    "unit in cell": HEADER + "2002.5 L,250mm,20℃\n4349,1150,−1.5\n",
    "thousands": HEADER + '"2,002.5",250,20\n"4,349",1 150,-1.5\n',
    "continental thousands": "measure_l;level_mm;tank_c\n2.002,5;250;20\n4.349;1.150;-1,5\n",
    "numbers as text": HEADER + '\'2002.5,="250",2E+01\n+4349,01150,-1.5\n',
    "index and notes": ",measure_l,level_mm,tank_c,备注\n0,2002.5,250,20,ok\n1,4349,1150,-1.5\n",
    "trailing delimiter": HEADER + BODY.replace("\n", ",\n"),
    "repeated header": HEADER + BODY.replace("\n", "\n" + HEADER),
}


def read(text):
    return parse_table(text, "f.csv", COLUMNS)


@pytest.mark.parametrize("spelling", SAME_TABLE)
def test_each_spelling_gives_the_clean_values(spelling):
    assert read(SAME_TABLE[spelling]).rows == ROWS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n\n", "f.csv: is empty"),
        (HEADER, "f.csv: has a header but no rows"),
        (BODY, "line 1: the header has no column measure_l, level_mm"),
        ("1,2,3\n" + HEADER + BODY, "line 1: is a row of numbers above the header"),
        ("measure_l,level (ft)\n1,2", "line 1: the heading 'level (ft)' has no unit, or one"),
        ("measure_l,液位高度\n1,2", "has no unit"),
        ("measure_l,level_mm (m)\n1,2", "has no unit, or one"),
        ("measure_l,level_m (m)\n1,2", "has no unit, or one"),
        ("measure_l,level_mm,tank (°F)\n1,2,68", "has no unit, or one"),
        ("measure_l,level_mm,tnak_c\n1,2,3", "'tnak_c' is not known; rename it if it is tank_c"),
        ("measure_l,level_mm,level (m)\n1,2,3", "two columns for level_mm"),
        (HEADER + '"2,002",250,20', "line 2, measure_l: '2,002' could be a decimal or have a thousands"),
        ("measure_l;level_mm\n2.002;250", "write 2.0020 or 2002"),
        ("measure_l;level_mm\n2,5;2.5\n1,150;3", "line 3, measure_l: '1,150' could be"),
        (HEADER + BODY + "2002,5,250,20\n", "line 4: has more cells"),
        (HEADER + BODY + "2002,5,250,\n", "line 4: has more cells"),
        (HEADER + BODY + "\n4349,11", "line 5: has 2 of the header's 3 cells"),
        (HEADER + BODY * 2 + "4349,1150,2", "line 6: the file ends in '2', shorter than any"),
        (HEADER + "1,,3", "line 2, level_mm: is empty"),
        (HEADER + BODY + "合计,1,2", "line 4, measure_l: '合计' is not a number"),
        (HEADER + "#N/A,,", "'#N/A' is not a number"),
        (HEADER + '1,2,"3\n4,5,6\n', "line 2: has a quotation mark"),
        ('measure_l,level_mm,note\n1,2,"\n3,4,"\n', "line 2: has a quotation mark"),
        ("容量(L),液位高度(mm)\n1,2 m", "line 2, 液位高度(mm): '2 m' is not a number"),
        (HEADER + "1," * 6000, "line 2: is longer than the limit"),
    ],
    ids=lambda value: ascii(value[-30:]),
)
def test_doubt_is_refused_with_its_place_and_cause(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


@pytest.mark.parametrize(
    "cell", ["nan", "inf", "1_0", "10²", "1.2.3", "12 34", "-", ".", "0x10", "9" * 99, "<5"]
)
def test_look_alikes_are_not_numbers(cell):
    with pytest.raises(InputError, match="is not a number"):
        read(f"{HEADER}1,{cell},3")


def test_three_decimals_are_decimals_in_a_plain_file():
    assert read(HEADER + "2.002,1,\n").rows == [{"measure_l": 2.002, "level_mm": 1}]


def test_row_limit(monkeypatch):
    monkeypatch.setattr(csv_records, "MAX_ROWS", 2)
    assert read(HEADER + BODY).rows == ROWS
    with pytest.raises(InputError, match="limit of 2 rows"):
        read(HEADER + BODY + "1,2,3")


def test_damaged_files_give_numbers_or_an_input_error():
    chance = random.Random(1)
    refused = 0
    for _ in range(1500):
        data = bytearray(chance.choice(list(SAME_TABLE.values())).encode(chance.choice(["utf-8", "utf-16"])))
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(data) + 1)
            data[at : at + chance.choice([0, 1, 9])] = chance.choices(b'",;\t\n\r.e-#19 \0\xb0\xff', k=1)
        try:
            rows = read(decode(bytes(data), "f.csv")).rows
        except InputError:
            refused += 1
        else:
            assert all(isinstance(value, int | float) for row in rows for value in row.values())
    assert 0 < refused < 1500
