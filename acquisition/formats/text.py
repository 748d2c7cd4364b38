"""The one place where a file's bytes become text, and text becomes TOML data."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from acquisition.base.disk import opened, too_large
from calc.messages import InputError, Text

MAX_FILE_BYTES = 50_000_000
MAX_TOML_BYTES = 10_000_000

# UTF-32 first: its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# °, ³ and the no-break space of a Western Windows, each on its own. As GBK, "°C" would read 癈.
_WESTERN_SIGN = re.compile(rb"(?<![\x80-\xff])[\xa0\xb0\xb3](?![\x80-\xff])")


def place(file: str, line: int) -> str:
    """A line of a file, as every error names it."""
    return f"{file}, line {line}"


def read_text(path: Path, max_bytes: int = MAX_FILE_BYTES) -> str:
    """The text of a file saved in UTF-8, UTF-16 or GBK, with every line end as \\n."""
    return decode(read_bytes(path, max_bytes), str(path))


def read_bytes(path: Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    with opened(path) as file:
        data = file.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise too_large(str(path), max_bytes)
    return data


def decode(data: bytes, file: str) -> str:
    """Bytes as text with \\n line ends. `file` names the source in errors."""
    if data.startswith(WORKBOOK_MARKS):
        raise InputError(
            file,
            'is a workbook or an archive, not text; in the spreadsheet choose Save As, "CSV UTF-8"',
            "这是工作簿或压缩包，不是文本文件；请在表格软件中另存为“CSV UTF-8”",
        )
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise _unknown_encoding(file, data[: error.start].decode(encoding, "replace")) from None
    if encoding == "gb18030" and not re.search("[\u2100-\uffef]", _common_chinese(text)):
        # Accented Latin letters often pass as rare GBK characters.
        raise _unknown_encoding(file, re.split(r"[^\x00-\x7f]", text, maxsplit=1)[0])
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError(
            place(file, text.count("\n", 0, text.index("\0")) + 1),
            "holds zero bytes, so the file is damaged or is not text; save or copy it again",
            "含有空字节，文件已损坏或不是文本文件，请重新保存或复制",
        )
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even_zeros, odd_zeros = head[::2].count(0), head[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(head) / 8:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252" if _WESTERN_SIGN.sub(b"", data).isascii() else "gb18030"
    return "utf-8"


def _common_chinese(text: str) -> str:
    return text.encode("gb2312", "ignore").decode("gb2312")


def _unknown_encoding(file: str, text_before: str) -> InputError:
    return InputError(
        place(file, text_before.count("\n") + 1),
        "is not in the encoding UTF-8, UTF-16 or GBK; save the file again as UTF-8",
        "文字编码不是 UTF-8、UTF-16 或 GBK，请将文件另存为 UTF-8",
    )


# Windows' C:\new\tank.csv is valid TOML, with a line break and a tab in it.
_WINDOWS_PATH = re.compile(
    r"""(?mi)^[ \t]*[\w.-]+[ \t]*=[ \t]*"(?=[^"\n]*\.(?:csv|txt|tsv|toml|xlsx?|stl|obj|ply)")"""
    r"""(?:[^"\\\n]|\\\\)*\\[^\\\n]"""
)
_BACKSLASH = Text(
    "a backslash inside double quotes starts an escape; write the path with / or in single quotes",
    "双引号内的反斜杠是转义符，请在路径中改用 /，或改用单引号",
)
_SYNTAX_HINTS = (
    (
        r"Cannot (overwrite|declare)|Duplicate",
        "",
        Text("this name is given twice; keep one", "此名称重复，请只保留一处"),
    ),
    ("Unescaped|hex value|Escaped", "", _BACKSLASH),
    (
        "",
        "[“”‘’＂＇＝，［］【】｛｝＃．－０-９\u3000\u00a0]",
        Text(
            "holds full-width or curly quotes, signs, digits or spaces; retype them in English input mode",
            "含有全角或中文的引号、符号、数字或空格，请切换到英文输入法重新输入",
        ),
    ),
    (
        "",
        r"=\s*[-+]?\d+,\d",
        Text("write the number with a decimal point and no comma", "数字请用小数点，不要用逗号"),
    ),
    (
        "",
        r"^\s*[^\x00-\x7f][^=]*=",
        Text('put a Chinese name in quotes, as in "船名" = "…"', '中文名称须加英文引号，如 "船名" = "…"'),
    ),
)
_SYNTAX = Text(
    'write each line as name = 12.5 or name = "text", with no unit after a number',
    '每行应写成 name = 12.5 或 name = "文字"，数字后不带单位',
)


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file, however Notepad saved it."""
    return parse_toml(read_text(path, MAX_TOML_BYTES), str(path))


def parse_toml(text: str, file: str) -> dict[str, Any]:
    """TOML text as data. A syntax error names its line and the likely cause."""
    if windows_path := _WINDOWS_PATH.search(text):
        raise InputError(place(file, text.count("\n", 0, windows_path.start()) + 1), *_BACKSLASH)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        complaint = str(error)
    lines = text.rstrip().split("\n")
    position = re.search(r"at line (\d+)", complaint)
    number = min(int(position[1]), len(lines)) if position else len(lines)
    hints = (
        hint
        for in_complaint, in_line, hint in _SYNTAX_HINTS
        if re.search(in_complaint, complaint) and re.search(in_line, lines[number - 1])
    )
    hint = next(hints, _SYNTAX)
    shown = repr(lines[number - 1].strip()[:60])
    raise InputError(
        place(file, number), f"{shown} is not valid TOML: {hint.en}", f"{shown} 不是有效的 TOML：{hint.zh}"
    )
