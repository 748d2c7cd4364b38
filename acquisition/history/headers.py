"""A job's opening and its amendments, under the labels of its Setup."""

from acquisition.history.items import Line, verbatim
from acquisition.history.values import Values, labelled_values
from acquisition.jobs.job import Job
from acquisition.jobs.steps import form_schema
from acquisition.kinds.registry import kind_named
from acquisition.kinds.terms import DEVIATION_REASON
from acquisition.log.records.jobs import JobHeader
from calc.messages import Text

_NAME = Text("Job name", "作业名称")
_INSTRUMENT_FOR = Text("Instrument", "器具")
_OTHER_USE = Text("Another use", "其他用途")
_OTHER_DETAIL = Text("Other detail", "其他信息")


def header_values(job: Job, header: JobHeader) -> Values:
    procedure, terms = job.procedure_type, kind_named(job.record.kind).terms
    details = {**(terms.details if terms else {}), **DEVIATION_REASON}
    values = {"name": Line(_NAME, verbatim(header.name))}
    for key, text in header.details.items():
        if text.strip():
            values[f"details.{key}"] = Line(details.get(key, _OTHER_DETAIL), verbatim(text))
    for path, line in labelled_values(header.settings, form_schema(procedure.settings_form)).items():
        values[f"settings.{path}"] = line
    for role, name in header.instruments.items():
        use = procedure.roles[role].title if role in procedure.roles else _OTHER_USE
        values[f"instruments.{role}"] = Line(use.about(_INSTRUMENT_FOR), verbatim(name))
    return values
