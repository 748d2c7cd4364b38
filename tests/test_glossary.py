"""No text of the product holds a word that docs/glossary.md rules out."""

import re
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = ("acquisition", "api", "calc", "deploy", "firmware_bridge")
SUFFIXES = (".py", ".js", ".html", ".toml", ".typ")
# Whole phrases, so that the word is still caught anywhere else in the same file.
EXCEPTIONS = {
    "点号|点名|测点": "headings that the reader of point lists accepts",
    "trim tr 纵倾 吃水差": "headings that the reader of ships' tables accepts",
    '"Members and fittings", "构件附件测量"': "a heading of JJG 702's record form",
    "可先修正检尺高度": "the directions for use in JJG 702's appendix D",
    "直径测点数": "JJG 184's word for a station along the shell",
    "第 {n} 测点": "JJG 184's word for a station along the shell",
    "第 {number} 测点": "JJG 184's word for a station along the shell",
    "测点 {place}": "JJG 184's word for a station along the shell",
}


def ruled_out() -> dict[str, str]:
    """Each word not to use, with the words to use for it."""
    lines = (ROOT / "docs/glossary.md").read_text(encoding="utf-8").splitlines()
    rows = [line.split("|")[1:-1] for line in lines if line.startswith("|")]
    return {
        word: chinese.strip()
        for _, chinese, _, others in rows
        for word in re.findall(r"[\u4e00-\u9fff]+", others)
    }


def product_lines() -> Iterator[tuple[str, str]]:
    files = [path for name in PACKAGES for path in (ROOT / name).rglob("*") if path.suffix in SUFFIXES]
    for path in [*files, *(ROOT / "docs").glob("*.zh.md")]:
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
            if not line.isascii():
                yield f"{path.relative_to(ROOT).as_posix()}:{number}", line


def test_the_product_uses_one_word_for_one_thing() -> None:
    words = ruled_out()
    assert words["油耗仪"] == "燃油计"
    excepted = re.compile("|".join(map(re.escape, EXCEPTIONS)))
    found = [
        f"{place}: write {words[word]}, not {word}"
        for place, line in product_lines()
        for word in words
        if word in excepted.sub(" ", line)
    ]
    assert found == []


def test_every_exception_is_still_needed() -> None:
    text = "\n".join(line for _, line in product_lines())
    assert [phrase for phrase in EXCEPTIONS if phrase not in text] == []
