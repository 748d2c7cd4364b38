"""What a kind's regulation asks of its certificate."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from acquisition.jobs.views import DetailView
from calc.due import due_on
from calc.messages import Text

CUSTOMER = {"customer": Text("Customer", "委托单位")}
# Needed whenever a finding is a deviation.
DEVIATION_REASON = {"deviation_reason": Text("Reason for the deviation", "偏离原因")}


class Terms(NamedTuple):
    """`details` must all be given before issuing, under these keys of the job's `details`."""

    valid_years: int
    details: Mapping[str, Text]

    def detail_views(self, deviates: bool = True) -> list[DetailView]:
        details = {**self.details, **(DEVIATION_REASON if deviates else {})}
        return [
            DetailView(field=field, title=title.en, title_zh=title.zh) for field, title in details.items()
        ]

    def valid_until(self, measured_on: date) -> date:
        return due_on(measured_on, self.valid_years)
