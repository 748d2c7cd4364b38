"""The tank that is pasted into, as its worksheet stands."""

from collections.abc import Iterator
from itertools import chain, count
from typing import Any

from acquisition.jobs.plan import Plan
from acquisition.kinds.ship_tank_geometric.forms import TankSurveyForm
from acquisition.kinds.ship_tank_geometric.transcribing.preview import Preview, figure
from acquisition.readings.readings import indicated_values
from acquisition.readings.repeats import LENGTH
from calc.messages import Text


class Target:
    def __init__(self, plan: Plan, key: str) -> None:
        self.key = key
        self.steps = {step.key: step for step in plan.steps if step.part == key}
        self._tables = plan.tables
        self._rows = {row.key: row for step in self.steps.values() for row in step.rows}
        added = plan.step(key)
        self.tank = TankSurveyForm.model_validate(added.value if added else None)

    def rows(self, table_key: str, *, skipped: bool = False) -> list[int]:
        """The numbers of a table's rows, filled or empty, in the order shown."""
        table = self._tables.get(table_key)
        rows = {number: self._rows.get(f"{table_key}.{number}") for number in (table.order if table else ())}
        return [number for number, row in rows.items() if row and (skipped or not row.skip)]

    def is_due(self, row_key: str) -> bool:
        return row_key in self._rows and not self._rows[row_key].spare

    def new_rows(self, table_key: str) -> Iterator[int]:
        return count(self._tables[table_key].next_number if table_key in self._tables else 1)

    def rows_and_new(self, table_key: str) -> Iterator[int]:
        return chain(self.rows(table_key), self.new_rows(table_key))

    def value(self, key: str) -> dict[str, Any] | None:
        return self.steps[key].value if key in self.steps else None

    def read_mm(self, key: str) -> list[float]:
        """A length's latest readings, before any correction."""
        return (
            [indicated_values(each)[LENGTH] for each in self.steps[key].current] if key in self.steps else []
        )

    @property
    def outboard(self) -> int:
        """Which way the worksheet's y runs in hull axes."""
        return -1 if self.tank.side == "port" else 1

    def ask_y(self, preview: Preview) -> tuple[float, int]:
        """Where a pasted y counts from in hull axes, and which way."""
        datum_mm, is_port = self.tank.datum_y_mm, self.tank.side == "port"
        if not datum_mm and not is_port:
            return 0, 1
        choices = {
            "datum": Text(
                f"Distance from the datum bulkhead, which is at hull y = {figure(datum_mm)} mm",
                f"距横向基准舱壁的距离（该舱壁的船体 y 坐标为 {figure(datum_mm)} mm）",
            ),
            "hull": Text(
                "Hull y, as in a job file: from the centreline, negative to port",
                "船体 y 坐标，同作业文件：自船中线量起，左舷为负",
            ),
        }
        if is_port and datum_mm:
            choices["to-port"] = Text("From the centreline, positive to port", "自船中线量起，左舷为正")
        answer = preview.ask("y", Text("What is y in this table?", "表中的 y 是指什么？"), choices)
        return {"datum": (datum_mm, self.outboard), "hull": (0, 1), "to-port": (0, -1)}[answer]
