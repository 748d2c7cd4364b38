"""Logging in, and the users.

No route here takes an Idempotency-Key, which would put a fast hash of a password into the log.
"""

from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field

from acquisition.base.inputs import Input, Name
from acquisition.log.entry import Author
from acquisition.office.office import Office
from acquisition.people.sessions import SESSION_S, TooManyAttemptsError
from acquisition.people.users import User
from api.auth.access import FOR_ANYONE_AT_OFFICE, FOR_OFFICE
from api.auth.gate import COOKIE
from api.auth.office_users import FOR_ADMINISTRATORS, OfficeDep
from api.http.problems import refusal
from calc.messages import InputError

router = APIRouter(prefix="/office", tags=["office"])

Secret = Annotated[str, Field(max_length=1000)]
_COOKIE_FLAGS: dict[str, Any] = {"httponly": True, "secure": True, "samesite": "strict"}


class Login(Input):
    name: Name
    password: Secret


class NewPassword(Input):
    old_password: Secret
    password: Secret


class NewUser(Login):
    administrator: bool = False


class UserChange(Input):
    """Changes only what is given, and ends that user's sessions."""

    name: Name
    password: Secret | None = None
    administrator: bool | None = None
    disabled: bool | None = None


class UserView(BaseModel):
    name: str
    administrator: bool
    disabled: bool


class UserPage(BaseModel):
    items: list[UserView]


def _view(user: User) -> UserView:
    return UserView(name=user.name, administrator=user.administrator, disabled=user.disabled)


def _proven(request: Request, office: Office, name: str, password: str) -> User | Response:
    try:
        user = office.sessions.prove(name, password, request.client.host if request.client else "")
    except TooManyAttemptsError as error:
        return refusal(429, error, {"Retry-After": str(error.wait_s)})
    return user or refusal(401, InputError("", "The name or the password is wrong.", "用户名或密码错误。"))


def _welcome(office: Office, user: User) -> Response:
    response = Response(_view(user).model_dump_json(), media_type="application/json")
    response.set_cookie(COOKIE, office.sessions.begin(user), SESSION_S, **_COOKIE_FLAGS)
    return response


@router.post("/login", response_model=UserView, dependencies=FOR_ANYONE_AT_OFFICE)
def log_in(body: Login, request: Request, office: OfficeDep) -> Response:
    """Sets the session's cookie."""
    user = _proven(request, office, body.name, body.password)
    return _welcome(office, user) if isinstance(user, User) else user


@router.post("/logout", dependencies=FOR_OFFICE)
def log_out(request: Request, response: Response, office: OfficeDep) -> dict[str, str]:
    office.sessions.end(request.cookies[COOKIE])
    response.delete_cookie(COOKIE, **_COOKIE_FLAGS)
    return {}


@router.post("/password", response_model=UserView, dependencies=FOR_OFFICE)
def change_own_password(body: NewPassword, request: Request, office: OfficeDep) -> Response:
    """Ends the user's other sessions."""
    user = _proven(request, office, request.state.user, body.old_password)
    if not isinstance(user, User):
        return user
    return _welcome(office, office.users.change(user.name, Author(user.name), password=body.password))


@router.get("/users", dependencies=FOR_OFFICE)
def list_users(office: OfficeDep) -> UserPage:
    return UserPage(items=[_view(user) for user in office.users.all()])


@router.post("/users", dependencies=FOR_ADMINISTRATORS)
def add_user(body: NewUser, request: Request, office: OfficeDep) -> UserView:
    """The name is the one that their signatures will bear."""
    from api.documents.pdf import check_printable

    check_printable(body.name)
    return _view(office.users.add(body.name, body.password, body.administrator, Author(request.state.user)))


@router.post("/users/change", dependencies=FOR_ADMINISTRATORS)
def change_user(body: UserChange, request: Request, office: OfficeDep) -> UserView:
    return _view(office.users.change(author=Author(request.state.user), **body.model_dump()))
