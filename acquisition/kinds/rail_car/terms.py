"""JJG 184 22.1 and appendices 4 and 5."""

from acquisition.issuing.terms import CUSTOMER, Terms
from calc.messages import Text
from calc.rail_car.result import VALID_YEARS

TERMS = Terms(VALID_YEARS, CUSTOMER | {"place": Text("Place", "检定地点")})
