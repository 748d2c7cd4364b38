"""The laboratory's list of members. The subject is a member's id, and its last entry decides."""

from acquisition.log.records.record import Record


class MemberListed(Record):
    """The whole member: new, changed, or back from retirement."""

    KIND = "member.listed"

    name: str
    effect: str
    shape: str | None = None
    volume_l: float | None = None
    length_mm: float | None = None
    width_mm: float | None = None
    height_mm: float | None = None
    thickness_mm: float | None = None
    flange_width_mm: float | None = None
    flange_thickness_mm: float | None = None
    diameter_mm: float | None = None
    rung_spacing_mm: float | None = None


class MemberRetired(Record):
    KIND = "member.retired"
