"""The kind `ship-tank-table`."""

from acquisition.kinds.kind import Kind
from acquisition.kinds.ship_tank_table.job_file import TableFile

KIND = Kind(job_file=TableFile)
