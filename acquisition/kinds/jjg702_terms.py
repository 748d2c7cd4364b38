"""JJG 702 7.8 a) and appendix D 1.1 to 1.3."""

from acquisition.kinds.terms import CUSTOMER, Terms
from calc.messages import Text

SHIP_TERMS = Terms(
    3,
    CUSTOMER
    | {
        "ship": Text("Ship", "船名"),
        "ship_type": Text("Type of ship", "规格型号"),
        "place": Text("Place", "检定地点"),
        "humidity": Text("Relative humidity (%)", "相对湿度 (%)"),
    },
)
