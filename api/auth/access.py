"""The kinds of caller, and how a route declares which of them it is for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Flag, auto
from typing import TypeVar

from fastapi import Request, Response, params
from fastapi.routing import RouteContext, iter_route_contexts
from starlette.routing import BaseRoute

_Declaring = TypeVar("_Declaring")


class Caller(Flag):
    THIS_PC = auto()
    TABLET = auto()
    OFFICE_USER = auto()
    ADMINISTRATOR = auto()
    SIGNING_STATION = auto()
    # Strangers, at a station and at an office. What one opens to them, the other does not.
    UNPAIRED = auto()
    LOGGED_OUT = auto()

    FIELD = THIS_PC | TABLET
    OFFICE = OFFICE_USER | ADMINISTRATOR


@dataclass(frozen=True)
class Access:
    callers: Caller

    def admits(self, caller: Caller, request: Request) -> bool:
        return bool(caller & self.callers)

    def answer_instead(self, caller: Caller, request: Request) -> Response | None:
        """What a caller who is not admitted gets in place of the usual refusal."""
        return None


def declares(access: Access) -> Callable[[_Declaring], _Declaring]:
    """Makes a dependency the declaration of every route that has it."""

    def mark(holder: _Declaring) -> _Declaring:
        vars(holder)["access"] = access
        return holder

    return mark


def allow(who: Caller | Access) -> list[params.Depends]:
    """A declaration, for the `dependencies` of a route or a router."""

    @declares(who if isinstance(who, Access) else Access(who))
    async def declaration() -> None:
        """Only the gate reads this: FastAPI runs a dependency too late, after it has read the body."""

    return [params.Depends(declaration)]


def declare_routes(routes: Sequence[BaseRoute], access: Access) -> None:
    """For routes and mounts that take no dependencies. It holds for every method at their addresses."""
    for route in iter_route_contexts(routes):
        declares(access)(route.original_route)


def declarations_of(route: RouteContext) -> list[Access]:
    """A caller must satisfy them all, so a route can narrow its router's declaration but not widen it."""
    dependant = getattr(route, "dependant", None)
    holders = [route.original_route, *(each.call for each in (dependant.dependencies if dependant else ()))]
    return [access for each in holders if isinstance(access := getattr(each, "access", None), Access)]


FOR_FIELD = allow(Caller.FIELD)
FOR_OFFICE = allow(Caller.OFFICE)
FOR_FIELD_AND_OFFICE = allow(Caller.FIELD | Caller.OFFICE)
FOR_ANYONE_AT_OFFICE = allow(Caller.OFFICE | Caller.LOGGED_OUT)
