"""The kind `ship-tank-geometric`."""

from acquisition.kinds.jjg702_terms import SHIP_TERMS
from acquisition.kinds.kind import Kind
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from acquisition.kinds.ship_tank_geometric.labels import LABELS
from acquisition.kinds.ship_tank_geometric.procedure import GeometricProcedure

KIND = Kind(job_file=GeometricFile, procedure=GeometricProcedure, terms=SHIP_TERMS, labels=LABELS)
