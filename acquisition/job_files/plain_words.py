"""A refusal as a technician reads it, with no name from the code.

A refusal that must name a field or a choice writes it in backticks. The command line, whose reader writes job
files, shows the name. Everywhere else it gives way to the words that the page has for it.
"""

import re

from acquisition.job_files.choices import CHOICES
from acquisition.job_files.labels import COMMON_LABELS
from calc.messages import InputError, Text

NAMES = {
    **COMMON_LABELS,
    **CHOICES,
    "density_kg_m3": Text("Density", "密度"),
    "diameter_mm": Text("Diameter", "直径"),
    "false": Text("No", "否"),
    "flange_thickness_mm": Text("Flange thickness", "面板厚度"),
    "flange_width_mm": Text("Flange width", "面板宽度"),
    "height_mm": Text("Height", "高度"),
    "length_unit": Text("Unit of levels", "液位单位"),
    "list_correction_unit": Text("Unit of list corrections", "横倾修正值单位"),
    "list_positive": Text("A positive list is", "横倾正值表示"),
    "list_table": Text("File of list corrections", "横倾修正表文件"),
    "rung_spacing_mm": Text("Rung spacing", "踏步间距"),
    "sheet": Text("Sheet of the capacity table", "舱容表所在工作表"),
    "thickness_mm": Text("Thickness", "厚度"),
    "trim_positive": Text("A positive trim is", "纵倾正值表示"),
    "true": Text("Yes", "是"),
    "volume_unit": Text("Unit of volumes", "容量单位"),
    "width_mm": Text("Width", "宽度"),
}

_NAME = re.compile(r" ?`([\w+-]+)` ?")
_FIELD_PATH = re.compile(r"[a-z]\w*(\[\d+\]|\.[\w-]+)*", re.ASCII)
_FILE_ENDING = re.compile(r"\.(csv|tsv|txt|xlsx?|toml|zip|stl|obj|ply|e57|la[sz]|pts|xyz|gsi|sdr|dat)$", re.I)
_LINE = re.compile(r", line (\d+)(, )?")


def plain(error: InputError) -> Text:
    """The message, led by its place in the user's file if it has one. A field's path is left to `field`.

    >>> plain(InputError("rows[2].to_x_mm", "is less than `from_x_mm`", "小于 `from_x_mm`"))
    Text(en='is less than “From x”', zh='小于“起点 x”')
    >>> plain(InputError("1P.csv, line 4", "is empty", "为空")).zh
    '1P.csv 第 4 行：为空'
    """
    en, zh = in_words(Text.of(error))
    where = error.field
    if not where or (_FIELD_PATH.fullmatch(where) and not _FILE_ENDING.search(where)):
        # A form cuts its field's name off the front of a message, and "mark 3 is…" must keep its subject.
        return Text(en[:1].upper() + en[1:] if where and en.startswith(where) else en, zh)
    where_zh = _LINE.sub(lambda line: f" 第 {line[1]} 行{'，' if line[2] else ''}", where)
    return Text(en, zh).about(Text(where, where_zh))


def in_words(text: Text) -> Text:
    def quoted(name: str) -> Text:
        return Text(*(f"“{words}”" for words in NAMES.get(name, (name, name))))

    return Text(
        _NAME.sub(lambda found: found[0].replace(f"`{found[1]}`", quoted(found[1]).en), text.en),
        _NAME.sub(lambda found: quoted(found[1]).zh, text.zh),
    )
