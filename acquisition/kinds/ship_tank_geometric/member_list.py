"""The members that a laboratory meets again and again. A job copies one, and never refers to the list."""

import secrets
import threading
from typing import Self

from pydantic import model_validator

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.base.inputs import parse
from acquisition.kinds.ship_tank_geometric.rows import DeadwoodRow, MemberPiece
from acquisition.log.chain import Chain
from acquisition.log.entry import Author, Entry
from acquisition.log.records.members import MemberListed, MemberRetired
from acquisition.people.users import name_key

_ANY_LENGTH_MM = 1000


class MemberProfile(MemberPiece):
    """A member apart from its place and count. Without a length, that is measured in each tank."""

    @model_validator(mode="after")
    def _would_be_taken_by_a_job(self) -> Self:
        length = {"length_mm": self.length_mm or _ANY_LENGTH_MM} if self.shape else {}
        parse(DeadwoodRow, self.model_dump() | length | {"from_z_mm": 0, "to_z_mm": 0})
        return self


class ListedMember(MemberListed):
    id: str
    retired: bool = False


class MemberList:
    def __init__(self, log: Chain) -> None:
        self._log = log
        self._lock = threading.Lock()
        self._by_id: dict[str, ListedMember] = {}
        for entry in log.entries(kind=(MemberListed.KIND, MemberRetired.KIND)):
            self._remember(entry)

    def all(self) -> list[ListedMember]:
        """By name, the retired ones too."""
        return sorted(self._by_id.values(), key=lambda member: name_key(member.name))

    def require(self, member_id: str) -> ListedMember:
        if member_id not in self._by_id:
            raise NotFoundError("id", "the list has no such member", "构件清单中没有此构件")
        return self._by_id[member_id]

    def add(self, profile: MemberProfile, author: Author) -> Entry:
        return self._list(secrets.token_hex(8), profile, author)

    def change(self, member_id: str, profile: MemberProfile, author: Author) -> Entry:
        """A retired member comes back by it."""
        return self._list(self.require(member_id).id, profile, author)

    def retire(self, member_id: str, author: Author) -> Entry:
        with self._lock:
            if self.require(member_id).retired:
                raise ConflictError("", "This member is retired already.", "此构件已停用。")
            return self._remember(self._log.append(MemberRetired().draft(member_id), author))

    def _list(self, member_id: str, profile: MemberProfile, author: Author) -> Entry:
        with self._lock:
            others = (each for each in self._by_id.values() if each.id != member_id and not each.retired)
            if any(name_key(other.name) == name_key(profile.name) for other in others):
                raise ConflictError(
                    "name",
                    "is in the list already; give this one a name that tells the two apart, such as its size",
                    "构件清单中已有此名称，请另取一个便于区分的名称，如加上规格",
                )
            listed = MemberListed(**profile.model_dump(exclude_none=True))
            return self._remember(self._log.append(listed.draft(member_id), author))

    def _remember(self, entry: Entry) -> Entry:
        if entry.kind == MemberRetired.KIND:
            member = self._by_id[entry.subject].model_copy(update={"retired": True})
        else:
            member = ListedMember(**dict(MemberListed.of(entry)), id=entry.subject)
        self._by_id[member.id] = member
        return entry
