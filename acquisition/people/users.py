"""The people who may log in. Password hashes stay in keys/; the log says who changed whom."""

import hashlib
import hmac
import os
import threading
import unicodedata
from pathlib import Path

from pydantic import BaseModel, TypeAdapter

from acquisition.base.errors import ConflictError, NotFoundError, StorageError
from acquisition.base.keys import KEYS_FOLDER, write_secret
from acquisition.log.entry import Author
from acquisition.log.records.people import UserChanged
from acquisition.log.store import Log
from calc.messages import InputError

USER_CHANGED = UserChanged.KIND
MIN_PASSWORD_CHARACTERS = 10
# scrypt's N, r and p. Each hash keeps its own, so these can rise.
SCRYPT_COST = (2**15, 8, 3)
_FILE_NAME = "users.json"
# Each takes 32 MB and a core.
_hashing = threading.Semaphore(2)


class Password(BaseModel):
    cost: tuple[int, int, int]
    salt: str
    digest: str

    @classmethod
    def of(cls, text: str) -> "Password":
        if len(text) < MIN_PASSWORD_CHARACTERS:
            raise InputError(
                "password",
                f"needs at least {MIN_PASSWORD_CHARACTERS} characters",
                f"至少需要 {MIN_PASSWORD_CHARACTERS} 个字符",
            )
        salt = os.urandom(16).hex()
        return cls(cost=SCRYPT_COST, salt=salt, digest=_scrypt(text, salt, SCRYPT_COST))

    def matches(self, text: str) -> bool:
        return hmac.compare_digest(self.digest, _scrypt(text, self.salt, self.cost))


class User(BaseModel):
    name: str
    administrator: bool
    disabled: bool
    password: Password


_STORED = TypeAdapter(list[User])


def name_key(name: str) -> str:
    """Names that would read alike under a signature are one user."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


class Users:
    def __init__(self, data_dir: Path, log: Log) -> None:
        self._data_dir, self._log = data_dir, log
        self._lock = threading.Lock()
        path = data_dir / KEYS_FOLDER / _FILE_NAME
        try:
            stored = _STORED.validate_json(path.read_bytes()) if path.exists() else []
        except (OSError, ValueError):
            raise StorageError(
                str(path),
                "cannot be read; restore it from a backup, or delete it and add the users again",
                "无法读取，请从备份恢复，或将其删除后重新添加用户",
            ) from None
        self._users = {name_key(user.name): user for user in stored}

    def all(self) -> list[User]:
        return list(self._users.values())

    def find(self, name: str) -> User | None:
        return self._users.get(name_key(name))

    def authenticate(self, name: str, password: str) -> User | None:
        """Takes as long for a name that does not exist."""
        user = self.find(name)
        known = user.password if user else Password(cost=SCRYPT_COST, salt="", digest="")
        return user if known.matches(password) and user and not user.disabled else None

    def add(self, name: str, password: str, administrator: bool, author: Author) -> User:
        hashed = Password.of(password)
        with self._lock:
            if self.find(name):
                raise ConflictError("name", "is already a user's; choose another", "已有同名用户，请另选")
            user = User(name=name.strip(), administrator=administrator, disabled=False, password=hashed)
            return self._store(user, None, author)

    def change(
        self,
        name: str,
        author: Author,
        password: str | None = None,
        administrator: bool | None = None,
        disabled: bool | None = None,
    ) -> User:
        hashed = None if password is None else Password.of(password)
        given = {"password": hashed, "administrator": administrator, "disabled": disabled}
        with self._lock:
            if (old := self.find(name)) is None:
                raise NotFoundError("name", f"there is no user {name!r}", f"没有用户“{name}”")
            new = old.model_copy(update={field: value for field, value in given.items() if value is not None})
            after = [new if user is old else user for user in self.all()]
            if old.administrator and not any(user.administrator and not user.disabled for user in after):
                raise ConflictError(
                    "name",
                    "is the last administrator; name another first",
                    "这是最后一名管理员，请先另设一名",
                )
            return self._store(new, old, author)

    def _store(self, user: User, old: User | None, author: Author) -> User:
        new_password = old is None or old.password != user.password
        change = UserChanged(
            administrator=user.administrator, disabled=user.disabled, new_password=new_password
        )
        # Logged first, so that no change is ever in force without its entry.
        self._log.append(change.draft(user.name), author)
        users = self._users | {name_key(user.name): user}
        write_secret(self._data_dir, _FILE_NAME, _STORED.dump_json(list(users.values())))
        self._users = users
        return user


def _scrypt(text: str, salt: str, cost: tuple[int, int, int]) -> str:
    # A Chinese keyboard may be set to full-width letters and digits.
    typed = unicodedata.normalize("NFKC", text).encode(errors="surrogatepass")
    n, r, p = cost
    with _hashing:
        return hashlib.scrypt(
            typed, salt=bytes.fromhex(salt), n=n, r=r, p=p, maxmem=256 * n * r + 2**20
        ).hex()
