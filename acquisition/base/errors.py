"""Refusals that are not about a bad value. Each maps to its own HTTP status."""

from calc.messages import InputError


class NotFoundError(InputError):
    """The named job, measurement, entry or instrument does not exist."""


class ConflictError(InputError):
    """The request is well formed but does not fit the present state, such as ending a run not begun."""


class StorageError(InputError):
    """The data folder cannot be opened or written. Nothing of the request was stored."""


class UntrustedError(InputError):
    """The sender is unknown, revoked, or may not do this."""
