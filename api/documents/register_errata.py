"""The corrections of a job's register entries, for its record. A customer's certificate has none."""

from acquisition.certificates.dossier import Dossier
from acquisition.instruments.errata import changes_in
from acquisition.instruments.register import errata_of
from api.documents.model import Block, Heading, Table
from api.documents.rare_characters import spelt_out
from calc.messages import Text

_HEADINGS = [
    Text("Instrument", "器具"),
    Text("Item", "项目"),
    Text("Before", "更正前"),
    Text("After", "更正后"),
    Text("Reason", "更正原因"),
    Text("Date and by whom", "日期及更正人"),
]


def register_errata(dossier: Dossier) -> list[Block]:
    rows: list[list[Text]] = []
    for record in dossier.standards:
        for erratum in errata_of(record):
            typed = [f"{record.name}\n{record.certificate_number}", erratum.reason]
            typed.append(f"{erratum.day}\n{erratum.operator}".strip())
            for at, change in enumerate(changes_in(erratum)):
                instrument, *why = (Text("", "") if at else Text(words, words) for words in typed)
                rows.append([instrument, *change, *why])
    if not rows:
        return []
    title = Heading(Text("Corrections to the instrument register", "器具台账更正记录"))
    return [title, Table(_HEADINGS, spelt_out(rows), widths=(2, 3, 2, 2, 3, 2))]
