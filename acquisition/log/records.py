"""Records."""

from acquisition.log.entry import Entry

READING = "reading"


def is_good(entry: Entry) -> bool:
    return "cause" not in entry.payload
