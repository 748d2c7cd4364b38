"""The stations that this log trusts, and their chains."""

import threading
from typing import NamedTuple

from acquisition.base.errors import ConflictError, NotFoundError, UntrustedError
from acquisition.log.chain import Chain
from acquisition.log.entry import SERVICE, Author, Entry
from acquisition.log.foreign import SignedHead
from acquisition.log.records.sync import ForkAccepted, StationEnrolled, StationForked, StationRevoked
from acquisition.log.rows import HASH_BEFORE_FIRST
from acquisition.log.signatures import BRANCH_MARK, station_of
from acquisition.log.store import Log
from acquisition.sync.segment import Header, Segment

ENROLLED = StationEnrolled.KIND
REVOKED = StationRevoked.KIND
FORKED = StationForked.KIND
FORK_ACCEPTED = ForkAccepted.KIND


class GapError(ConflictError):
    """A segment does not join on to anything that is held."""


class Member(NamedTuple):
    station: str
    name: str
    public_key: str
    revoked: bool


class Position(NamedTuple):
    chain: str
    seq: int
    hash: bytes


class Fork(NamedTuple):
    """From `seq` on, the station has two histories. `chain` holds the one that came second."""

    station: str
    chain: str
    seq: int
    accepted: bool


class Archive:
    def __init__(self, log: Log) -> None:
        self._log = log
        # Held from judging a segment to storing it.
        self._lock = threading.RLock()
        self._members: dict[str, Member] = {}
        for entry in log.entries(kind=(ENROLLED, REVOKED)):
            self._remember(entry)

    def members(self) -> list[Member]:
        return list(self._members.values())

    def member(self, station: str) -> Member | None:
        return self._members.get(station)

    def enrol(self, station: str, name: str, public_key: str, author: Author) -> Entry:
        """Also readmits a revoked station. A station's id can never pass to another key."""
        with self._lock:
            known = self.member(station)
            if station == self._log.station_id or (known and known.public_key != public_key):
                raise UntrustedError(
                    "station",
                    f"{station} is already in use, with another key",
                    f"站点编号 {station} 已被另一密钥使用",
                )
            return self._remember(
                self._log.append(StationEnrolled(name=name, public_key=public_key).draft(station), author)
            )

    def revoke(self, station: str, reason: str, author: Author) -> Entry:
        """What it has sent stays."""
        with self._lock:
            if self.member(station) is None:
                raise NotFoundError("station", f"{station!r} is not enrolled", f"站点“{station}”未注册")
            return self._remember(self._log.append(StationRevoked(reason=reason).draft(station), author))

    def require_trusted(self, station: str, public_key: str) -> Member:
        member = self.member(station)
        if member is None or member.public_key != public_key:
            raise UntrustedError(
                "station",
                f"{station} is not enrolled here with this key; enrol it",
                f"站点 {station} 未以此密钥在本处注册，请先注册",
            )
        if member.revoked:
            raise UntrustedError(
                "station", f"{station} was revoked; ask the office", f"站点 {station} 已被吊销，请联系办公室"
            )
        return member

    def positions(self, station: str) -> list[Position]:
        """Where each of a station's chains ends, as committed. More than one means a fork."""
        return [Position(*head) for head in self._log.heads() if station_of(head[0]) == station]

    def chains(self) -> list[Chain]:
        """Every other station's, as they stand now."""
        return [
            self._log.held(chain, seq) for chain, seq, _ in self._log.heads() if chain != self._log.station_id
        ]

    def receive(self, segment: Segment) -> int:
        """Stores what is new in a segment, and commits before it returns. Gives the number of new entries.

        Entries are never interpreted here, so those of unknown kinds are kept too.
        """
        header = segment.header
        with self._lock:
            self.require_trusted(header.station, header.public_key)
            chain, shared = self._best_chain(segment)
            if not (rows := segment.rows[shared:]):
                return 0
            target, parent = chain.station_id, None
            if chain.head_seq >= rows[0][1]:
                target, parent = f"{header.station}{BRANCH_MARK}{rows[0][-1].hex()[:8]}", chain.station_id
                # Told first: a crash may then leave an alarm without a branch, but never the reverse.
                if all(fork.chain != target for fork in self.forks()):
                    self._log.append(
                        StationForked(chain=target, seq=rows[0][1]).draft(header.station), SERVICE
                    )
            head = SignedHead(target, segment.end_seq, rows[-1][-1], header.public_key, header.signature)
            self._log.hold(head, rows, parent)
            return len(rows)

    def joins(self, header: Header) -> bool:
        """Whether a segment would join on to what is held."""
        return bool(self._joining(header))

    def forks(self) -> list[Fork]:
        accepted = {ForkAccepted.of(entry).chain for entry in self._log.entries(kind=FORK_ACCEPTED)}
        forks = map(StationForked.of, self._log.entries(kind=FORKED))
        return [Fork(station_of(fork.chain), fork.chain, fork.seq, fork.chain in accepted) for fork in forks]

    def accept_fork(self, chain: str, remark: str, author: Author) -> Entry:
        """A person has looked into it. Both branches stay, and both may grow."""
        if all(fork.chain != chain for fork in self.forks()):
            raise NotFoundError("chain", f"there is no fork {chain!r}", f"没有分叉“{chain}”")
        return self._log.append(ForkAccepted(chain=chain, remark=remark).draft(station_of(chain)), author)

    def _joining(self, header: Header) -> list[Chain]:
        held = self.positions(header.station) or [Position(header.station, 0, HASH_BEFORE_FIRST)]
        chains = (self._log.held(position.chain, position.seq) for position in held)
        return [
            chain
            for chain in chains
            if chain.hash_at(header.after_seq) == bytes.fromhex(header.previous_hash)
        ]

    def _best_chain(self, segment: Segment) -> tuple[Chain, int]:
        """The chain that already holds most of a segment, and how many of its entries."""
        header = segment.header
        if not (chains := self._joining(header)):
            raise GapError(
                "segment",
                f"begins after entry {header.after_seq} of station {header.station}, which is not held "
                "here; send the earlier entries first",
                f"始于站点 {header.station} 第 {header.after_seq} 条之后，而本处没有该条记录，"
                "请先发送较早的记录",
            )

        def shared(chain: Chain) -> int:
            held = chain.rows(header.after_seq, len(segment.rows))
            return sum(ours[-1] == theirs[-1] for ours, theirs in zip(held, segment.rows, strict=False))

        return max(
            ((chain, shared(chain)) for chain in chains), key=lambda found: (found[1], -found[0].head_seq)
        )

    def _remember(self, entry: Entry) -> Entry:
        if entry.kind == ENROLLED:
            enrolled = StationEnrolled.of(entry)
            member = Member(entry.subject, enrolled.name, enrolled.public_key, revoked=False)
        else:
            member = self._members[entry.subject]._replace(revoked=True)
        self._members = self._members | {entry.subject: member}
        return entry
