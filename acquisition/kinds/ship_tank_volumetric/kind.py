"""The kind `ship-tank-volumetric`."""

from acquisition.kinds.jjg702_terms import SHIP_TERMS
from acquisition.kinds.kind import Kind
from acquisition.kinds.ship_tank_volumetric.job_file import VolumetricFile
from acquisition.kinds.ship_tank_volumetric.procedure import VolumetricProcedure

KIND = Kind(job_file=VolumetricFile, procedure=VolumetricProcedure, terms=SHIP_TERMS)
