"""A ship's verification record: the forms of JJG 702 appendix C for each tank, then every raw reading."""

from collections.abc import Iterator
from typing import Any

from acquisition.certificates.dossier import Dossier
from acquisition.job_files.choices import CHOICES
from acquisition.job_files.labels import figure
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from acquisition.kinds.ship_tank_volumetric.job_file import VolumetricFile
from api.documents import common, findings
from api.documents.kinds.jjg702 import record_fills, record_gauge
from api.documents.kinds.jjg702.record_survey import survey_blocks, survey_title
from api.documents.kinds.jjg702.record_tanks import RecordedTank, heading, recorded_tanks, tenths
from api.documents.kinds.jjg702.tank_verdicts import failed_findings, tank_conclusions
from api.documents.model import (
    Block,
    Cell,
    Document,
    Facts,
    Figure,
    Heading,
    Section,
    Signatures,
    Table,
    Words,
)
from api.documents.skips import or_not_done
from calc.messages import Text

_TITLE = Text("Verification record of a ship's tanks", "船舶液舱容量检定记录")
_METHODS = {
    "ship-tank-volumetric": Text("Capacity comparison", "容量比较法"),
    "ship-tank-geometric": Text("Geometric", "几何测量法"),
}
_TANK = Text("Tank", "舱名")
_UNCERTAINTIES = ("expanded_uncertainty_l", "expanded_uncertainty_percent")


def record(dossier: Dossier) -> Document:
    tanks = recorded_tanks(dossier)
    sections = [_summary(dossier, tanks), *(form for tank in tanks for form in _forms(dossier, tank))]
    if readings := common.readings(dossier):
        title = Text("Raw readings", "原始读数")
        blocks = [*(block for block in readings if block != Heading(title)), Signatures()]
        sections.append(Section(title, blocks, [common.detail(dossier, "ship")]))
    return Document(_TITLE, sections)


def _name(tank: RecordedTank) -> Words:
    """The capacity so far must not pass for the tank's."""
    return Text(f"{tank.name} (unfinished)", f"{tank.name}（未测完）") if tank.unfinished else tank.name


def _ambient(dossier: Dossier) -> tuple[Words, Cell]:
    in_files = (getattr(part.file, "ambient_c", None) for part in dossier.parts)
    ambient_c = dossier.ambient.get("temperature_c", next(in_files, None))
    return Text("Ambient (℃)", "环境温度 (℃)"), or_not_done(dossier, "ambient_temperature", tenths(ambient_c))


def _summary(dossier: Dossier, tanks: list[RecordedTank]) -> Section:
    # A live job from before the setting is an initial verification; a job file does not say.
    inspection = dossier.settings.get("inspection", "initial" if dossier.steps else None)
    facts: list[tuple[Words, Cell]] = [
        *(common.detail(dossier, key) for key in ("customer", "ship", "ship_type", "place")),
        _ambient(dossier),
        common.detail(dossier, "humidity"),
        (Text("Regulation", "检定依据"), "JJG 702"),
        (Text("Method", "检定方法"), None if inspection == "in-service" else _METHODS[dossier.kind]),
        (Text("Kind of verification", "检定类别"), CHOICES[inspection] if inspection else None),
        (Text("Date", "检定日期"), dossier.measured_on.isoformat() if dossier.measured_on else None),
        (Text("Number of tanks", "液舱数量"), Figure.of(len(tanks), 0)),
    ]
    blocks: list[Block] = [
        Facts(facts),
        Facts([(Text("Conclusion", "检定结论"), common.conclusion(dossier))], 1),
        *common.standards(dossier),
        *common.register_errata(dossier),
    ]
    if rows := [_result_row(tank) for tank in tanks if tank.part or inspection != "in-service"]:
        fields = ("max_capacity_l", *_UNCERTAINTIES, "permitted_uncertainty_percent")
        blocks += [
            Heading(Text("Results at 20 ℃", "检定结果（20 ℃）")),
            Table([_TANK, *map(heading, fields)], rows),
        ]
    blocks += [*tank_conclusions(dossier), *findings.for_record(dossier, failed_findings(dossier))]
    return Section(_TITLE, [*blocks, Signatures()])


def _result_row(tank: RecordedTank) -> list[Cell]:
    if not tank.part:
        return [tank.name, Text("No result", "无结果"), None, None, None]
    permitted_percent = tank.result["permitted_uncertainty_percent"]
    return [
        _name(tank),
        tenths(tank.result["max_capacity_l"]),
        *(Figure.uncertainty(tank.result[field]) for field in _UNCERTAINTIES),
        None
        if permitted_percent is None
        else Figure(figure("permitted_uncertainty_percent", permitted_percent)),
    ]


def _forms(dossier: Dossier, tank: RecordedTank) -> Iterator[Section]:
    running = [common.detail(dossier, "ship"), (_TANK, _name(tank)), _ambient(dossier)]

    def form(title: Text, blocks: list[Block]) -> Section:
        return Section(title, [*blocks, Signatures()], running)

    file = tank.part.file if tank.part else None
    if isinstance(file, VolumetricFile):
        yield form(record_fills.TITLE, record_fills.fill_blocks(file, tank.result) + _budget(tank.result))
    elif isinstance(file, GeometricFile):
        yield form(survey_title(file), survey_blocks(file, tank) + _budget(tank.result))
    yield form(record_gauge.TITLE, record_gauge.gauge_blocks(tank))


def _budget(result: dict[str, Any]) -> list[Block]:
    if result["max_capacity_l"] is None:
        return []
    volumes = ("gross_capacity_l", "deadwood_volume_l", "max_capacity_l", "max_level_mm")
    facts = [(heading(field), tenths(result[field])) for field in volumes if field in result]
    facts += [(heading(field), Figure.uncertainty(result[field])) for field in _UNCERTAINTIES]
    if "interpolation" in result:
        facts.append((heading("interpolation"), CHOICES[result["interpolation"]]))
    title = Heading(Text("Capacity at 20 ℃ and its uncertainty", "20 ℃ 容量及其不确定度"))
    return [title, Facts(facts), common.budget(result["budget"])]
