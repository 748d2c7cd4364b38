"""Documents as one PDF/A file: pages are counted, then set in parts of bounded size, then joined."""

import io
import json
import re
import subprocess
import sys
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

from pypdf import PdfReader, PdfWriter

from acquisition.certificates.dossier import Dossier
from acquisition.log.records.certificates import Language
from api.documents import typeset
from api.documents.layout import PART_WEIGHT, Data, Layout, Piece
from api.documents.model import ATTACHED_PAGES, Document, Paragraph, Section, Signatures
from calc.messages import InputError, Text

Progress = Callable[[float], None]

_PARTS_AT_ONCE = 2
_NO_GLYPH = re.compile(r'the text `?"(.+?)"`? could not be displayed')
_BLAMES_PICTURE = re.compile("image|CMYK|profile", re.IGNORECASE)
_ESCAPE = re.compile(r"\\u\{(\w+)\}")
# Controls and private-use characters, which typst would drop or draw as something else.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ue001-\uf8ff]")


def pdf_bytes(
    documents: Sequence[Document],
    dossier: Dossier,
    language: Language,
    progress: Progress = lambda share: None,
) -> bytes:
    """Each document numbers its own pages. Only a large one is set in other processes."""
    layout = Layout(dossier, language)
    parts: list[bytes] = []
    bookmarks: list[tuple[str, int]] = []
    pages_before = 0
    for index, document in enumerate(documents):
        pieces = [piece for section in document.sections for piece in layout.pieces(section)]
        for part, share in _Book(layout.frame(document.title), pieces, dossier.seal).parts():
            parts.append(part)
            progress(0.95 * (index + share) / len(documents))
        for piece in pieces:
            if piece.data["bookmark"]:
                bookmarks.append((piece.data["bookmark"], pages_before))
            pages_before += piece.pages or 0
    joined = _join(parts, bookmarks, pages_before)
    progress(1)
    return joined


def check_printable(text: str, seal: bytes | None = None) -> None:
    """Raises now, while it can still be put right, what making the documents would."""
    blank = Dossier("", "", False, {}, {}, [], [], None, "", seal=seal)
    section = Section("", [Paragraph(Text(text, text)), Signatures(approval=True)])
    pdf_bytes([Document(Text("-", "-"), [section])], blank, "zh")


class _Book:
    def __init__(self, frame: Data, pieces: list[Piece], seal: bytes | None) -> None:
        self._frame = frame
        self._pieces = pieces
        self._seal = seal
        self._large = sum(piece.weight for piece in pieces) > PART_WEIGHT
        self._total = self._attached = 0

    def parts(self) -> Iterator[tuple[bytes, float]]:
        """Each with the share of the book that is then done."""
        for text in _strings([self._frame, *(piece.data for piece in self._pieces)]):
            if found := _UNPRINTABLE.search(text):
                raise _no_glyph(found[0], text)
        pool = ThreadPoolExecutor(_PARTS_AT_ONCE)
        try:
            flowing = [piece for piece in self._pieces if piece.pages is None]
            self._attached = _pages([piece for piece in self._pieces if piece.attached])
            list(pool.map(self._count, _batches(flowing)))
            self._total = _pages(self._pieces)
            self._attached = _pages([piece for piece in self._pieces if piece.attached])
            # The number of attached pages may itself move a line to the next page.
            citing = [p for p in flowing if any(ATTACHED_PAGES in text for text in _strings(p.data))]
            list(pool.map(self._count, _batches(citing)))
            self._total = _pages(self._pieces)
            batches = _batches(self._pieces)
            starts = [sum(map(_pages, batches[:at])) for at in range(len(batches))]
            for at, part in enumerate(pool.map(self._set, batches, starts), start=1):
                yield part, at / len(batches)
        finally:
            pool.shutdown(cancel_futures=True)

    def _count(self, pieces: list[Piece]) -> None:
        last_pages = json.loads(self._set(pieces, 0, count_only=True))
        for piece, (before, last) in zip(pieces, pairwise([0, *last_pages]), strict=True):
            piece.pages = last - before

    def _set(self, pieces: list[Piece], before: int, count_only: bool = False) -> bytes:
        sections = [piece.data for piece in pieces]
        data = {"frame": self._frame, "sections": sections, "before": before, "total": self._total}
        text = json.dumps(data, ensure_ascii=False, allow_nan=False)
        inputs = {"data": text.replace(ATTACHED_PAGES, str(self._attached))}
        if self._seal is not None and '"approval": true' in text:
            if not self._seal.startswith((b"\x89PNG", b"\xff\xd8\xff")):
                raise _bad_seal()
            inputs["seal"] = json.dumps(list(self._seal))
        try:
            return (_typeset_apart if self._large else typeset.typeset)(inputs, count_only)
        except typeset.TypesetError as error:
            if found := _NO_GLYPH.search(str(error)):
                glyph = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), found[1])
                raise _no_glyph(glyph, next((s for s in _strings(data) if glyph in s), glyph)) from error
            if "seal" in inputs and _BLAMES_PICTURE.search(str(error)):
                raise _bad_seal() from error
            raise


def _typeset_apart(inputs: dict[str, str], count_only: bool) -> bytes:
    command = [sys.executable, "-P", typeset.__file__]
    done = subprocess.run(command, input=json.dumps([inputs, count_only]).encode(), capture_output=True)
    if done.returncode == typeset.REFUSED:
        raise typeset.TypesetError(done.stdout.decode())
    if done.returncode:
        raise RuntimeError(f"typst ended with {done.returncode}: {done.stderr.decode(errors='replace')}")
    return done.stdout


def _pages(pieces: Sequence[Piece]) -> int:
    return sum(piece.pages or 0 for piece in pieces)


def _batches(pieces: Sequence[Piece]) -> list[list[Piece]]:
    batches: list[list[Piece]] = []
    for piece in pieces:
        if not batches or sum(other.weight for other in batches[-1]) + piece.weight > PART_WEIGHT:
            batches.append([])
        batches[-1].append(piece)
    return batches


def _strings(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list | tuple):
        for item in data.values() if isinstance(data, dict) else data:
            yield from _strings(item)


def _join(parts: Sequence[bytes], bookmarks: Sequence[tuple[str, int]], expected_pages: int) -> bytes:
    """The first part gives the whole its PDF/A metadata, colour profile and identifier."""
    first = PdfReader(io.BytesIO(parts[0]))
    writer = PdfWriter(clone_from=first)
    writer.pdf_header = first.pdf_header
    for part in parts[1:]:
        for page in PdfReader(io.BytesIO(part)).pages:
            writer.add_page(page)
    if len(writer.pages) != expected_pages:
        raise RuntimeError(f"{len(writer.pages)} pages were set, but {expected_pages} were numbered")
    for title, at in bookmarks:
        writer.add_outline_item(title=title, page_number=at)
    writer.generate_file_identifiers()
    joined = io.BytesIO()
    writer.write(joined)
    return joined.getvalue()


def _no_glyph(glyph: str, text: str) -> InputError:
    def visible(s: str) -> str:
        return "".join("□" if unicodedata.category(c) in ("Cc", "Cs") else c for c in s)

    at = max(0, text.find(glyph))
    around = visible(text[max(0, at - 20) : at + 20].replace("\n", " "))
    named = f"“{visible(glyph)}” ({' '.join(f'U+{ord(c):04X}' for c in glyph)})"
    return InputError(
        "",
        f"the documents' font cannot print {named} in “{around}”; replace or remove that character",
        f"文档字体无法打印“{around}”中的字符{named}，请替换或删除该字符",
    )


def _bad_seal() -> InputError:
    return InputError(
        "seal_sha256",
        "is not a readable PNG or JPEG image in RGB or grey; save the laboratory's seal as a PNG "
        "and upload it again",
        "专用章不是可读取的 RGB 或灰度 PNG、JPEG 图片，请另存为 PNG 后重新上传",
    )
