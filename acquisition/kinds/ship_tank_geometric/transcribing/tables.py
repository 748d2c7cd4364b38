"""The tables of a worksheet that take pasted rows."""

import re
from collections.abc import Mapping

from acquisition.base.errors import ConflictError
from acquisition.job_files.model import Row
from acquisition.jobs.job import Job
from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.by_hand import ROLE
from acquisition.kinds.ship_tank_geometric.procedure import GeometricProcedure
from acquisition.kinds.ship_tank_geometric.rows import DeadwoodRow, PipelineRow
from acquisition.kinds.ship_tank_geometric.transcribing.lists import transcribe_list
from acquisition.kinds.ship_tank_geometric.transcribing.outlines import HEIGHTS, SECTION_MEANINGS
from acquisition.kinds.ship_tank_geometric.transcribing.pasted import meanings_of, too_much
from acquisition.kinds.ship_tank_geometric.transcribing.preview import Preview, Transcription, UnansweredError
from acquisition.kinds.ship_tank_geometric.transcribing.sections import transcribe_points, transcribe_sections
from acquisition.kinds.ship_tank_geometric.transcribing.target import Target
from calc.messages import Text

# As many as one action enters.
_MOST_CELLS = 2000
_MANY_CELLS = 1000
_KEY = re.compile(r"(tank\.\d+)\.(deadwood|pipeline|section)(?:\.(\d{1,6})\.point)?")
_LISTS: dict[str, tuple[type[Row], Text]] = {
    "deadwood": (DeadwoodRow, prompts.DEADWOOD),
    "pipeline": (PipelineRow, prompts.PIPELINE),
}
_BY_TOTAL_STATION = Text(
    "This tank is measured by total station, so its points are shots, and coordinates cannot stand in for "
    "them. To use a list of coordinates, add the tank as measured by “A total station's file”",
    "本舱用全站仪测量，各点是观测值，不能用坐标代替。如要使用坐标表，请添加液舱并将测量方式选为“全站仪数据文件”",
)
_SLOW = Text(
    "Storing this many values can take a while, and other tablets on this job wait meanwhile",
    "数据较多，保存需要一段时间，其间本作业的其他平板须等待",
)
_MEANS = Text(
    "A length given as one figure is stored as the mean of its two readings, which stay in the original "
    "record",
    "只有一个数值的长度按两次读数的平均值保存，两次读数以原记录为准",
)


class PasteTable:
    def __init__(self, job: Job, key: str) -> None:
        plan, parts = job.walk().plan, _KEY.fullmatch(key)
        if parts is None or key not in plan.tables or job.procedure_type is not GeometricProcedure:
            raise ConflictError(
                "", "This job has no such table to paste into", "本作业没有这样一张可粘贴的表"
            )
        self._job, self._key, self._target = job, key, Target(plan, parts[1])
        self._list, self._section = _LISTS.get(parts[2]), int(parts[3] or 0)
        self.title = plan.tables[key].title
        if not self._list and self._target.tank.method not in ("open-sections", "closed-sections"):
            raise ConflictError("", *_BY_TOTAL_STATION)

    def headings(self) -> list[Text]:
        """Those of a blank template."""
        if self._list:
            return [each.heading for each in meanings_of(self._list[0])]
        names = ["y_mm", "z_mm", "corner"]
        if not self._section:
            heights = [f"{stem}_mm" for stem in HEIGHTS if self._target.tank.method == "open-sections"]
            names = ["section", "x_mm", *names, *heights, "frame", *(f"spacing_{n}_mm" for n in (1, 2, 3))]
        headings = {each.column.name: each.heading for each in SECTION_MEANINGS}
        return [headings[name] for name in names]

    def transcribe(self, text: str, answers: Mapping[str, str]) -> Transcription:
        preview = Preview(answers)
        try:
            if self._list:
                transcribe_list(text, self._target, self._key, *self._list, preview)
            elif self._section:
                transcribe_points(text, self._target, self._section, preview)
            else:
                transcribe_sections(text, self._target, preview)
        except UnansweredError:
            preview.shown.cells.clear()
        if len(preview.shown.cells) > _MOST_CELLS:
            raise too_much()
        if len(preview.shown.cells) > _MANY_CELLS:
            preview.note(_SLOW)
        if any(cell.is_mean for cell in preview.shown.cells):
            preview.note(_MEANS)
        if any("value_mm" in cell.values for cell in preview.shown.cells):
            self._note_instrument(preview)
        return preview.shown

    def _note_instrument(self, preview: Preview) -> None:
        step = next(step for step in self._target.steps.values() if step.role == ROLE)
        view = self._job.step_view(step)
        if view.instrument:
            preview.note(
                Text(
                    f"Lengths count as read on “{view.instrument}”, and get its certificate's corrections; "
                    "paste them as read, not corrected",
                    f"各长度视为“{view.instrument}”的示值，并按其证书修正；请粘贴未经修正的读数",
                )
            )
