"""A tank's job file held inside another job file."""

from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, SerializationInfo, WithJsonSchema

from acquisition.base.inputs import parse
from acquisition.job_files.model import JobFile
from acquisition.kinds.registry import job_file_model
from calc.messages import InputError


def require_ship_tank(kind: object) -> None:
    if not str(kind).startswith("ship-tank-"):
        raise InputError(
            "kind",
            "must be a kind of ship's tank, such as ship-tank-geometric or ship-tank-table",
            "应为船舶液舱类作业，如 ship-tank-geometric 或 ship-tank-table",
        )


def _read(value: object) -> JobFile:
    if isinstance(value, JobFile):
        require_ship_tank(value.kind)
        return value
    if not isinstance(value, dict):
        raise InputError(
            "", "must hold the tank's job file itself, with its kind", "应为油舱作业文件的内容，并含 kind"
        )
    require_ship_tank(value.get("kind"))
    return parse(job_file_model(value["kind"]), value)


def _write(tank: JobFile, info: SerializationInfo) -> dict[str, Any]:
    return tank.model_dump(mode=info.mode, exclude_none=info.exclude_none)


NestedTank = Annotated[
    JobFile,
    PlainValidator(_read),
    PlainSerializer(_write),
    WithJsonSchema({"type": "object", "description": "A ship tank's job file, with its tables inline"}),
]
