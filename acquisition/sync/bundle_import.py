"""Takes a bundle in. All of it is checked before anything is stored or anyone is trusted."""

import logging
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import BinaryIO

from pydantic import BaseModel

from acquisition.base.attachment import CHUNK_BYTES
from acquisition.base.clock import SystemClock
from acquisition.base.disk import opened, sync_folder
from acquisition.base.errors import UntrustedError
from acquisition.log.entry import SERVICE, Author, Entry
from acquisition.log.schema import DATABASE_NAME
from acquisition.log.store import Log
from acquisition.sync.bundle import BundleReader, CarriedFile, Label
from acquisition.sync.office_link import pin_office, pinned_office
from acquisition.sync.peer import Peer
from acquisition.sync.returns import keep_returns
from acquisition.sync.segment import Header, Segment
from calc.messages import InputError

WAITING_FOLDER = "waiting"

# Runs the write of an enrolment in the name of whoever asked for it.
Authored = Callable[[Callable[[Author], Entry]], Entry]

logger = logging.getLogger(__name__)
_one_at_a_time = threading.Lock()


class Imported(BaseModel):
    station: str
    # The bundle is this folder's own, so nothing was done.
    own: bool = False
    # Its own, yet with entries that this log lacks: the folder is an older backup or a clone.
    own_but_ahead: bool = False
    newly_trusted: bool = False
    new_entries: int = 0
    new_files: int = 0
    # Bundles of this station are kept until its log is held up to these entries.
    waiting_for: list[int] = []
    # The entries from which this import found a second history.
    forked_at: list[int] = []


def import_file(data_dir: Path, path: Path, trust: bool = False) -> Imported:
    """Into a folder that no service holds. A refused bundle does not even create it."""
    with opened(path) as file:
        label = checked(file, str(path))
        if not (data_dir / DATABASE_NAME).exists():
            if label.for_station is not None:
                raise _for_another(label)
            if not trust:
                raise _unknown(label)
        with Log(data_dir, SystemClock()) as log:
            return take_in(Peer(data_dir, log), file, label, trust)


def checked(file: BinaryIO, name: str) -> Label:
    reader = BundleReader(file, name)
    reader.check()
    return reader.label


def take_in(
    station: Peer,
    file: BinaryIO,
    label: Label,
    trust: bool,
    authored: Authored = lambda write: write(SERVICE),
) -> Imported:
    """`label` is what `checked` gave for this file."""
    result = Imported(station=label.station)
    with _one_at_a_time:
        if (label.station, label.public_key) == (station.log.station_id, station.key.public_key):
            result.own = True
            result.own_but_ahead = station.log.hash_at(label.end_seq) != bytes.fromhex(label.end_hash)
        elif label.for_station is not None:
            _take_returns(station, file, label, trust, result)
        else:
            _take_log(station, file, label, authored if trust else None, result)
    return result


def _take_log(
    station: Peer, file: BinaryIO, label: Label, enrolling: Authored | None, result: Imported
) -> None:
    archive = station.archive
    if archive.member(label.station) is None:
        if enrolling is None:
            raise _unknown(label)
        enrolling(partial(archive.enrol, label.station, label.name, label.public_key))
        result.newly_trusted = True
    archive.require_trusted(label.station, label.public_key)
    known_forks = {fork.chain for fork in archive.forks()}
    if _joins(station, label):
        _apply(station, file, label, result)
    elif label.end_seq > label.after_seq:
        _keep_waiting(station, file, label)
    _apply_waiting(station, result)
    result.forked_at = [
        fork.seq
        for fork in archive.forks()
        if fork.station == label.station and fork.chain not in known_forks
    ]


def _take_returns(station: Peer, file: BinaryIO, label: Label, trust: bool, result: Imported) -> None:
    if label.for_station != station.log.station_id:
        raise _for_another(label)
    pinned = pinned_office(station)
    if pinned is None and not trust:
        raise _unknown(label)
    if pinned not in (None, (label.station, label.public_key)):
        raise UntrustedError(
            "office",
            f"{label.station}, with this key, is not the office that this station works with",
            f"持此密钥的 {label.station} 不是本站点所属的办公室",
        )
    # Before the files and the pin, since this can still refuse them all.
    returns = [
        each for record in _reread(file, label).records() if isinstance(record, list) for each in record
    ]
    result.new_entries = keep_returns(station.log, label.public_key, returns)
    if pinned is None:
        pin_office(station, label.station, label.public_key)
        result.newly_trusted = True
    _apply(station, file, label, result)


def _reread(file: BinaryIO, label: Label) -> BundleReader:
    reader = BundleReader(file, "bundle")
    if reader.label != label:
        raise InputError("bundle", "changed while it was read; import it again", "读取期间被改动，请重新导入")
    return reader


def _apply(station: Peer, file: BinaryIO, label: Label, result: Imported) -> None:
    for record in _reread(file, label).records():
        if isinstance(record, Segment):
            result.new_entries += station.archive.receive(record)
        elif isinstance(record, CarriedFile):
            with station.blobs.receiving() as upload:
                for chunk in record.chunks:
                    upload.write(chunk)
                result.new_files += not station.blobs.holds(upload.sha256)
                station.blobs.place(upload, upload.sha256)


def _joins(station: Peer, label: Label) -> bool:
    return station.archive.joins(Header(**label.model_dump(), signature=""))


def _keep_waiting(station: Peer, file: BinaryIO, label: Label) -> None:
    folder = station.data_dir / WAITING_FOLDER
    with station.blobs.receiving() as copy:
        file.seek(0)
        while chunk := file.read(CHUNK_BYTES):
            copy.write(chunk)
        copy.finish()
        folder.mkdir(exist_ok=True)
        # Padded, so that names sort in the order in which the bundles can join on.
        copy.path.replace(folder / f"{label.station}-{label.after_seq:019}-{copy.sha256[:16]}.bundle")
        sync_folder(folder)
        sync_folder(station.data_dir)


def _apply_waiting(station: Peer, result: Imported) -> None:
    for path in sorted((station.data_dir / WAITING_FOLDER).glob(f"{result.station}-*.bundle")):
        with opened(path) as file:
            try:
                label = BundleReader(file, str(path)).label
                if not _joins(station, label):
                    result.waiting_for = sorted({*result.waiting_for, label.after_seq})
                    continue
                checked(file, str(path))
            except InputError as error:
                # It must not bar the sound bundles that follow. Importing it again replaces it.
                logger.warning("%s", error)
                continue
            _apply(station, file, label, result)
        path.unlink()


def _unknown(label: Label) -> UntrustedError:
    return UntrustedError(
        "station",
        f"{label.station} ({label.name!r}) is not known here; if you know where this bundle came from, "
        "import it with --trust",
        f"本处不认识站点 {label.station}（{label.name!r}）；如确知此同步包的来源，请加 --trust 导入",
    )


def _for_another(label: Label) -> UntrustedError:
    return UntrustedError(
        "bundle",
        f"is for station {label.for_station}; import it into that station's data folder",
        f"是发给站点 {label.for_station} 的，请导入该站点的数据目录",
    )
