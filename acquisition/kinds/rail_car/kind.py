"""The kind `rail-car`."""

from acquisition.kinds.kind import Kind
from acquisition.kinds.rail_car.gauging import Yard
from acquisition.kinds.rail_car.job_file import RailCarFile
from acquisition.kinds.rail_car.labels import LABELS
from acquisition.kinds.rail_car.procedure import RailCarProcedure
from acquisition.kinds.terms import CUSTOMER, Terms
from calc.messages import Text
from calc.rail_car.result import VALID_YEARS

# JJG 184 22.1 and appendices 4 and 5.
TERMS = Terms(VALID_YEARS, CUSTOMER | {"place": Text("Place", "检定地点")})

KIND = Kind(job_file=RailCarFile, procedure=RailCarProcedure, terms=TERMS, labels=LABELS, gauging=Yard)
