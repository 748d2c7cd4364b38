"""The office's signatures and issues on their way back. A station gets only those on its own jobs."""

from pydantic import BaseModel

from acquisition.base.keys import StationKey
from acquisition.certificates.entries import ISSUED, RETURNED, SIGNED
from acquisition.log.chain import Chain
from acquisition.log.records.certificates import EntryReturned, station_measured_at
from acquisition.log.rows import chain_hash, entry_of
from acquisition.log.signatures import head_statement, is_signed
from acquisition.log.store import Log
from calc.messages import InputError


class Return(BaseModel):
    """One entry of the office's log, as stored, with what proves it alone."""

    previous_hash: str
    columns: tuple[str, int, int, int, str, str, str | None, str | None, int, str, str, str | None, str]
    signature: str


def returns_for(office: Chain, key: StationKey, station: str, after_seq: int = 0) -> list[Return]:
    acts = office.entries(after_seq, kind=(SIGNED, ISSUED))
    return [
        Return(
            previous_hash=previous.hex(),
            columns=row[:-1],
            signature=key.sign(head_statement(row[0], row[1], row[-1])),
        )
        for previous, row in office.linked_rows(
            [entry.seq for entry in acts if station_measured_at(entry) == station]
        )
    ]


def keep_returns(log: Log, office_public_key: str, returns: list[Return]) -> int:
    """Logs each one once, or none if any is not the office's. Gives the number that were new.

    They travel to the office again with the rest of the log, which is how a restored office gets them back.
    """
    drafts = {}
    for each in returns:
        try:
            entry = entry_of((*each.columns, chain_hash(bytes.fromhex(each.previous_hash), each.columns)))
            genuine = is_signed(
                office_public_key, each.signature, head_statement(entry.station, entry.seq, entry.hash)
            )
        except (ValueError, TypeError):
            genuine = False
        if not genuine or station_measured_at(entry) != log.station_id:
            raise InputError(
                "returns",
                "hold an entry that the office did not sign for this station",
                "含有并非办公室为本站点签署的记录",
            )
        if all(
            EntryReturned.of(held).hash != entry.hash.hex()
            for held in log.entries(kind=RETURNED, subject=entry.subject)
        ):
            drafts[entry.hash] = EntryReturned(hash=entry.hash.hex(), **dict(each)).draft(entry.subject)
    return len(log.submit(list(drafts.values())).result()) if drafts else 0
