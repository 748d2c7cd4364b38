"""The laboratory's list of members."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, Field

from acquisition.kinds.ship_tank_geometric.member_list import ListedMember, MemberProfile
from api.auth.access import FOR_FIELD
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep

router = APIRouter(prefix="/members", tags=["members"], dependencies=FOR_FIELD)


class MemberPage(BaseModel):
    items: list[ListedMember]
    form: dict[str, Any] = Field(description="The JSON schema of POST /members")


@router.get("")
def list_members(station: StationDep, retired: bool = False) -> MemberPage:
    """With `retired=true`, the retired ones too."""
    members = [member for member in station.members.all() if retired or not member.retired]
    return MemberPage(items=members, form=MemberProfile.model_json_schema())


@router.post("")
def add_member(body: MemberProfile, station: StationDep, write: WriteDep) -> ListedMember:
    return station.members.require(write.once(lambda author: station.members.add(body, author)).subject)


@router.post("/{member_id}")
def change_member(member_id: str, body: MemberProfile, station: StationDep, write: WriteDep) -> ListedMember:
    """Replaces the member, and brings it back if it was retired. No job changes."""
    write.once(lambda author: station.members.change(member_id, body, author))
    return station.members.require(member_id)


@router.post("/{member_id}/retirement")
def retire_member(member_id: str, station: StationDep, write: WriteDep) -> ListedMember:
    write.once(lambda author: station.members.retire(member_id, author))
    return station.members.require(member_id)
