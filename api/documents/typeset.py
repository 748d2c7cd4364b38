"""One run of typst. As a program, it takes its inputs on stdin, and its memory is freed when it ends."""

import json
import sys
from functools import cache
from pathlib import Path

import typst
from pylopdf_fonts_zh_cn import serif_path

REFUSED = 3


class TypesetError(Exception):
    """Typst's own message."""


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(include_system_fonts=False, font_paths=[serif_path().parent])


def typeset(inputs: dict[str, str], count_only: bool) -> bytes:
    """A PDF/A-2b file, or with `count_only` a JSON list of the last page of each section."""
    source = Path(__file__).with_name("page.typ")
    compiler = typst.Compiler(source, font_paths=_fonts(), ignore_system_fonts=True, sys_inputs=inputs)
    try:
        if count_only:
            return compiler.query("<last-page>", field="value").encode()
        pdf = compiler.compile(format="pdf", pdf_standards=["a-2b"], pdf_tags=False)
    except RuntimeError as error:
        raise TypesetError(getattr(error, "diagnostic", "") or str(error)) from error
    assert isinstance(pdf, bytes)
    return pdf


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(typeset(*json.load(sys.stdin.buffer)))
    except TypesetError as refusal:
        sys.stdout.buffer.write(str(refusal).encode())
        sys.exit(REFUSED)
