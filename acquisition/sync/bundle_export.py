"""Writes a bundle from a data folder, without its lock, so that the service may go on running."""

import os
import platform
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from acquisition.base.attachment import Attachment
from acquisition.base.clock import SystemClock
from acquisition.base.disk import sync_folder
from acquisition.base.errors import NotFoundError, StorageError, UntrustedError
from acquisition.base.keys import StationKey
from acquisition.log.chain import Chain
from acquisition.log.reader import Reader
from acquisition.log.schema import connect_read_only, read_identity, require_known_format
from acquisition.log.verify import existing_database
from acquisition.sync import bundle
from acquisition.sync.archive import ENROLLED, REVOKED
from acquisition.sync.bundle import BundleReader, BundleWriter, Label
from acquisition.sync.files import files_issued_for, files_of
from acquisition.sync.returns import returns_for
from acquisition.sync.segment import pack
from calc.messages import InputError


class Exported(NamedTuple):
    label: Label
    entries: int
    files: int
    # Named by an entry, but missing or damaged in the data folder. They do not hold the entries back.
    files_left_out: list[str]


def export_bundle(data_dir: Path, out: Path, after_seq: int = 0, for_station: str | None = None) -> Exported:
    """The log after an entry; or, with `for_station`, what the office signed and issued for it."""
    with _own_chain(data_dir) as chain:
        _require_replaceable(out, data_dir)
        if for_station is not None:
            _require_member(chain, for_station)
        key = StationKey(data_dir)
        label = _label(chain, key, after_seq, for_station)
        owner = for_station or chain.station_id
        named = files_issued_for(chain, owner) - files_issued_for(chain.as_of(after_seq), owner)
        if for_station is None:
            named |= files_of(chain, after_seq)
        with _whole_or_not_at_all(out) as file:
            writer = BundleWriter(file, label)
            # Files go first, so that an interrupted import leaves no entry without its file.
            left_out = [name for name in sorted(named) if not _add_file(writer, data_dir / "files" / name)]
            if for_station is None:
                entries, reached = chain.head_seq - after_seq, after_seq
                while reached < chain.head_seq:
                    data, reached = pack(chain, key, reached)
                    writer.add(bundle.SEGMENT, data)
            else:
                returns = returns_for(chain, key, for_station, after_seq)
                entries = len(returns)
                writer.add(bundle.RETURNS, bundle.RETURN_LIST.dump_json(returns))
            writer.seal(key)
            file.flush()
            # A log that would be refused must be found out here, not after the journey.
            try:
                BundleReader(file, str(out)).check()
            except InputError as error:
                raise _unreadable(data_dir, error.message) from None
    return Exported(label, entries, len(named) - len(left_out), left_out)


@contextmanager
def _own_chain(data_dir: Path) -> Iterator[Chain]:
    path = existing_database(data_dir)
    try:
        with closing(connect_read_only(path)) as connection:
            require_known_format(connection, path)
            station, simulated, head_seq, head_hash = read_identity(connection)
    except sqlite3.Error as error:
        raise _unreadable(data_dir, error) from error
    with closing(Reader(path)) as reader:
        chain = Chain(reader, station, head_seq, SystemClock(), simulated)
        if chain.hash_at(head_seq) != head_hash:
            raise _unreadable(data_dir, f"entry {head_seq} is missing or altered")
        try:
            yield chain
        except InputError:
            raise
        except (ValueError, KeyError) as error:  # An entry that names files can no longer be parsed.
            raise _unreadable(data_dir, error) from error


def _label(chain: Chain, key: StationKey, after_seq: int, for_station: str | None) -> Label:
    if not 0 <= after_seq <= chain.head_seq:
        raise InputError(
            "--after",
            f"must be from 0 to {chain.head_seq}, where this log ends",
            f"应在 0 至 {chain.head_seq}（本记录库的末条）之间",
        )
    return Label(
        station=chain.station_id,
        public_key=key.public_key,
        name=platform.node()[:100] or chain.station_id,
        after_seq=after_seq,
        previous_hash=(chain.hash_at(after_seq) or b"").hex(),
        end_seq=chain.head_seq,
        end_hash=(chain.hash_at(chain.head_seq) or b"").hex(),
        for_station=for_station,
    )


def _require_member(office: Chain, station: str) -> None:
    standing = office.last(kind=(ENROLLED, REVOKED), subject=station)
    if standing is None:
        raise NotFoundError("--station", f"{station!r} is not enrolled here", f"站点“{station}”未在本处注册")
    if standing.kind == REVOKED:
        raise UntrustedError("--station", f"{station} was revoked", f"站点 {station} 已被吊销")


def _require_replaceable(out: Path, data_dir: Path) -> None:
    """A slip of the hand must not put a bundle in the place of the log, a key or a device."""
    with suppress(OSError):  # Writing will name the cause.
        if not out.exists():
            return
        if out.is_file():
            with out.open("rb") as file:
                if file.read(len(bundle.MAGIC)) == bundle.MAGIC:
                    return
            if not out.resolve().is_relative_to(data_dir.resolve()):
                return
        raise InputError(
            str(out),
            "is a folder, a device or part of the data folder; name a file for the bundle",
            "是文件夹、设备或数据目录中的文件，请为同步包另取文件名",
        )


def _add_file(writer: BundleWriter, path: Path) -> bool:
    file = Attachment.of_path(path, sha256=path.name)
    try:
        file.verify()
    except (InputError, OSError):
        return False
    writer.stream(bundle.FILE, file.size_bytes, file.chunks())
    return True


@contextmanager
def _whole_or_not_at_all(out: Path) -> Iterator[BinaryIO]:
    part = out.parent / f"tankside-{os.urandom(4).hex()}.part"
    try:
        with part.open("x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        part.replace(out)
        with suppress(OSError):  # Some sticks' file systems cannot sync a folder.
            sync_folder(out.parent)
    except OSError as error:
        raise StorageError(
            str(out),
            f"cannot be written ({error.strerror}); check its folder, free space and permissions",
            f"无法写入（{error.strerror}），请检查所在目录、剩余空间和权限",
        ) from error
    finally:
        with suppress(OSError):
            part.unlink()


def _unreadable(data_dir: Path, cause: object) -> StorageError:
    return StorageError(
        str(data_dir),
        f"its log cannot be exported ({cause}); run tankside check on it",
        f"其记录库无法导出（{cause}），请对其运行 tankside check",
    )
