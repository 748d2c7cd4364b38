"""A re-dating in a technician's words."""

from acquisition.history.items import Line, verbatim
from acquisition.jobs.record import JobRecord
from acquisition.log.entry import Entry
from acquisition.log.records.worksheet import EntriesRedated
from acquisition.timekeeping.comparing import shifted, time_text
from calc.messages import Text


def redating_lines(record: JobRecord, act: Entry) -> tuple[Line, ...]:
    """From the time that the PC's clock gave to the true one."""
    redated = EntriesRedated.of(act)

    def line(label: Text, seq: int) -> Line:
        at = record.entries.get(seq, record.opened).at
        return Line(label, verbatim(time_text(at)), verbatim(time_text(shifted(at, redated.shift_s))))

    with record.in_its_zone():
        return (
            Line(Text("Log entries", "记录号"), verbatim(f"{redated.first_seq}–{redated.last_seq}")),
            line(Text("Time of the first", "首条时间"), redated.first_seq),
            line(Text("Time of the last", "末条时间"), redated.last_seq),
        )
