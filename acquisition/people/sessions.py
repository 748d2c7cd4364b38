"""Who is logged in. Sessions and failed attempts are kept in memory only."""

import hashlib
import math
import secrets
import threading
from typing import NamedTuple

from acquisition.base.clock import Clock
from acquisition.base.errors import UntrustedError
from acquisition.people.users import User, Users, name_key

SESSION_S = 12 * 3600
ATTEMPT_WINDOW_S = 15 * 60
ATTEMPTS_A_NAME = 5
ATTEMPTS_AN_ADDRESS = 20


class TooManyAttemptsError(UntrustedError):
    def __init__(self, wait_s: float) -> None:
        self.wait_s = math.ceil(wait_s)
        minutes = math.ceil(wait_s / 60)
        super().__init__(
            "",
            f"Too many wrong passwords. Try again in {minutes} min.",
            f"密码错误次数过多，请 {minutes} 分钟后再试。",
        )


class _Attempt(NamedTuple):
    at_s: float
    name: str
    address: str


class _Session(NamedTuple):
    user: User
    ends_s: float


class Sessions:
    def __init__(self, users: Users, clock: Clock) -> None:
        self._users, self._clock = users, clock
        self._lock = threading.Lock()
        self._failed: list[_Attempt] = []
        self._by_digest: dict[bytes, _Session] = {}

    def prove(self, name: str, password: str, address: str) -> User | None:
        """An attempt counts as failed until it succeeds, so that many at once gain nothing."""
        attempt = _Attempt(self._now_s(), name_key(name), address)
        with self._lock:
            self._failed = [each for each in self._failed if each.at_s > attempt.at_s - ATTEMPT_WINDOW_S]
            of_name = [each for each in self._failed if each.name == attempt.name]
            of_address = [each for each in self._failed if each.address == address]
            for failed, limit in ((of_name, ATTEMPTS_A_NAME), (of_address, ATTEMPTS_AN_ADDRESS)):
                if len(failed) >= limit:
                    raise TooManyAttemptsError(failed[-limit].at_s + ATTEMPT_WINDOW_S - attempt.at_s)
            self._failed.append(attempt)
        if user := self._users.authenticate(name, password):
            with self._lock:
                self._failed = [each for each in self._failed if each[1:] != attempt[1:]]
        return user

    def begin(self, user: User) -> str:
        token, now_s = secrets.token_urlsafe(32), self._now_s()
        with self._lock:
            live = {digest: each for digest, each in self._by_digest.items() if each.ends_s > now_s}
            self._by_digest = live | {_digest(token): _Session(user, now_s + SESSION_S)}
        return token

    def user_of(self, token: str) -> User | None:
        """Any change to a user ends their sessions."""
        session = self._by_digest.get(_digest(token))
        if session and session.ends_s > self._now_s() and self._users.find(session.user.name) is session.user:
            return session.user
        return None

    def end(self, token: str) -> None:
        with self._lock:
            self._by_digest.pop(_digest(token), None)

    def _now_s(self) -> float:
        return self._clock.now().monotonic_ns / 1e9


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode()).digest()
