"""What a technician must never read. tests/system/page/audit.js holds the page to the same."""

import re

CHINESE = re.compile(r"[\u4e00-\u9fff]")
_CODE_NAME = re.compile(r"[a-z]\w*_[a-z\d]\w*|[a-z]+\[\d+\]|\b[a-z]+\.\d+\.[a-z]+|`", re.ASCII)
# In Chinese, any word in lower case is a name from the code: up, dial, by-stern.
_LATIN_WORD = re.compile(r"(?<![\w'’])[a-z]{2,}(-[a-z]+)*\b", re.ASCII)
_UNITS = {"cm", "dm", "gon", "kg", "km", "min", "mm", "ppm"}
# What has to be typed or looked for just so.
_LITERAL = re.compile(
    r"[\w./-]*\.(csv|dat|toml|txt|xlsx?|zip)\b|\w+://\S*|(tankside|python|chmod)( [a-z\d./-]+)+|--[a-z]+|"
    r"\b(zip|logs)\b",
    re.ASCII,
)
_UNROUNDED = re.compile(r"\d\.\d{7}|\d\.\d{4,} ?(mm|s|L|°C|℃|kPa)(?![\w/²³])|\de[-+]\d", re.ASCII)


def code_names(text, chinese):
    text = _LITERAL.sub(" ", text)
    names = [found[0] for found in _CODE_NAME.finditer(text)]
    if chinese:
        words = (found[0] for found in _LATIN_WORD.finditer(_CODE_NAME.sub(" ", text)))
        names += [word for word in words if word not in _UNITS]
    return names


def unrounded(text):
    return [found[0] for found in _UNROUNDED.finditer(text)]
