"""The step of a live job that cites a found shell."""

from dataclasses import dataclass

from pydantic import Field

from acquisition.base.inputs import Input
from acquisition.log.blobs import Blobs
from acquisition.scans.inputs import ScanInputs
from acquisition.scans.stored import SHELL_NAME, shell_from


class FoundShell(Input):
    sha256: str = Field(
        pattern="^[0-9a-f]{64}$", title="Stored shell", json_schema_extra={"title_zh": "已保存的舱壁曲面"}
    )


@dataclass(frozen=True)
class ShellCheck:
    """The step's check, which also tells `Scans` what to process."""

    inputs: ScanInputs
    blobs: Blobs

    def __call__(self, found: FoundShell) -> None:
        shell_from(self.blobs.attachment(found.sha256, SHELL_NAME), self.inputs.sha256)
