"""Who may use the service. The subject is the user or the tablet; secrets stay in keys/."""

from acquisition.log.records.record import Record


class UserChanged(Record):
    KIND = "user.changed"

    administrator: bool
    disabled: bool
    new_password: bool


class TabletPaired(Record):
    KIND = "tablet.paired"

    name: str


class TabletRevoked(Record):
    KIND = "tablet.revoked"

    name: str
