"""Job files among uploaded files. A name in one is only looked up among the others, never on the disk."""

import posixpath
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from acquisition.base.attachment import Attachment
from acquisition.base.disk import too_large
from acquisition.base.inputs import parse
from acquisition.formats.headings import Column
from acquisition.formats.table import Table, parse_table
from acquisition.formats.text import MAX_FILE_BYTES, MAX_TOML_BYTES, decode
from acquisition.formats.workbook import table_text
from acquisition.job_files.load import read_job_file
from acquisition.job_files.model import JobFile
from acquisition.log.blobs import MAX_UPLOAD_BYTES, Blobs
from acquisition.vessels.method import FindTankKind
from acquisition.vessels.views import ShipsTable, TankUpload
from calc.messages import InputError

_MAX_ZIP_MEMBERS = 500
_UTF8_NAME = 0x800
_DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


class UploadedFiles:
    """Open it with `with`. A zip's members are known as ZIP/MEMBER, and unpacked only when needed."""

    def __init__(self, upload: TankUpload, blobs: Blobs, kind_named: FindTankKind) -> None:
        self._upload, self._blobs, self._kind_named = upload, blobs, kind_named
        self._files: dict[str, Callable[[], Attachment]] = {}
        self._known_as: dict[str, str] = {}
        self._held = ExitStack()

    def __enter__(self) -> "UploadedFiles":
        with ExitStack() as self._held:
            for file in self._upload.files:
                stored = self._blobs.attachment(file.sha256, file.name)
                if file.name.lower().endswith(".zip"):
                    self._list_zip(stored)
                else:
                    self._offer(file.name, partial(self._blobs.attachment, file.sha256, file.name))
            self._held = self._held.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._held.close()

    def sources(self) -> list[str]:
        """The files that each give a tank."""
        if self._upload.table:
            return [self._upload.table.table]
        return [name for name in self._files if name.lower().endswith(".toml")]

    def spreadsheets(self) -> list[str]:
        return [
            name for name in self._files if name.lower().endswith((".csv", ".tsv", ".txt", ".xlsx", ".xls"))
        ]

    @contextmanager
    def job_file(self, source: str) -> Iterator[JobFile]:
        """Within the block, errors come to name their file and line."""
        if source not in self.sources():
            names = ", ".join(self.sources())
            raise InputError(
                "source",
                f"must name a job file among those sent: {names or 'there is none'}",
                f"应为所上传的作业文件之一：{names or '目前没有'}",
            )
        if self._upload.table:
            yield self._on_ship(self._ships_table(self._upload.table))
            return
        with read_job_file(_Uploaded(self, source, source), self._kind_named) as file:
            yield self._on_ship(file)

    def _on_ship(self, file: JobFile) -> JobFile:
        ship = self._upload.ship
        return file.model_copy(update={"details": file.details | {"ship": ship}}) if ship else file

    def _ships_table(self, form: ShipsTable) -> JobFile:
        model = self._kind_named("ship-tank-table").job_file
        data: dict[str, Any] = form.model_dump(exclude_none=True, exclude={"reference_height_mm"})
        for field in data.keys() & set(model.attachment_fields()):
            data[field] = self.attachment(self._known(data[field], data[field]))
        if form.reference_height_mm:
            data["gauge"] = {"reference_height_mm": form.reference_height_mm}
        return parse(model, data)

    def attachment(self, name: str) -> Attachment:
        return self._files[name]()

    def name_beside(self, source: str, named: str) -> str:
        path = posixpath.normpath(posixpath.join(posixpath.dirname(source), named))
        if "/" in source:
            return self._known(path, named)
        # A browser sends no folders, so port/tank.csv and starboard/tank.csv would be taken for one file.
        name = posixpath.basename(path)
        if self._known_as.setdefault(name, path) != path:
            raise InputError(
                name,
                f"could be {self._known_as[name]} or {path}; zip the files with their folders",
                f"无法区分 {self._known_as[name]} 与 {path}，请连同文件夹压缩为 zip 后上传",
            )
        return self._known(name, named)

    def _known(self, name: str, named: str) -> str:
        # Windows ignores case.
        alike = [name] if name in self._files else [n for n in self._files if n.casefold() == name.casefold()]
        if len(alike) != 1:
            raise InputError(named, "is needed too; add it to the files", "还需要此文件，请一并添加")
        return alike[0]

    def _offer(self, name: str, get: Callable[[], Attachment]) -> None:
        if name in self._files:
            raise InputError(name, "two files have this name; keep one", "有两个同名文件，请只保留一个")
        self._files[name] = get

    def _list_zip(self, file: Attachment) -> None:
        file.verify()
        with _unzipping(file.name):
            archive = self._held.enter_context(zipfile.ZipFile(self._held.enter_context(file.open())))
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        if len(members) > _MAX_ZIP_MEMBERS:
            raise InputError(
                file.name,
                f"holds over {_MAX_ZIP_MEMBERS} files; zip only those of the tanks",
                f"文件数超过 {_MAX_ZIP_MEMBERS} 个，请只压缩液舱所需的文件",
            )
        if sum(member.file_size for member in members) > MAX_UPLOAD_BYTES:
            raise too_large(file.name, MAX_UPLOAD_BYTES)
        for member in members:
            name = f"{file.name}/{_member_name(member)}"
            if "/__MACOSX/" not in name:
                self._offer(name, partial(self._unpack, archive, member, name))

    def _unpack(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> Attachment:
        path = Path(self._held.enter_context(tempfile.TemporaryDirectory()), "member")
        with _unzipping(name), archive.open(member) as packed, path.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
        return Attachment.of_path(path, posixpath.basename(name))


class _Uploaded(NamedTuple):
    files: UploadedFiles
    name: str
    place: str

    def beside(self, named: str) -> "_Uploaded":
        name = self.files.name_beside(self.name, named)
        return _Uploaded(self.files, name, posixpath.basename(name))

    def text(self) -> str:
        return decode(self.attachment().read(MAX_TOML_BYTES), self.place)

    def table(self, columns: Sequence[Column]) -> Table:
        file = self.attachment()
        return parse_table(table_text(file.read(MAX_FILE_BYTES), file.name), file.name, columns)

    def attachment(self) -> Attachment:
        return self.files.attachment(self.name)


def _member_name(member: zipfile.ZipInfo) -> str:
    """A Chinese Windows writes names in GBK, and does not say so."""
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        for encoding in ("utf-8", "gb18030"):
            try:
                name = name.encode("cp437").decode(encoding)
                break
            except UnicodeError:
                continue
    return name.replace("\\", "/")


@contextmanager
def _unzipping(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGED_ZIP as error:
        raise InputError(
            name,
            f"cannot be unzipped ({error}); export or zip it again, with no password",
            f"无法解压（{error}），请重新导出或压缩，不要设密码",
        ) from None
