"""The kind `fuel-meter`."""

from acquisition.kinds.fuel_meter.job_file import FuelMeterFile
from acquisition.kinds.fuel_meter.procedure import FuelMeterProcedure
from acquisition.kinds.kind import Kind
from acquisition.kinds.terms import CUSTOMER, Terms
from calc.messages import Text

# JJF(津) 135 8 and 9. The year is a recommendation.
TERMS = Terms(
    1,
    CUSTOMER
    | {
        "customer_address": Text("Customer's address", "委托单位地址"),
        "ship": Text("Ship", "船名"),
        "place": Text("Place", "校准地点"),
        "meter_name": Text("Name of the meter", "被校仪器名称"),
        "meter_make": Text("Maker", "制造单位"),
        "meter_model": Text("Model", "型号"),
        "meter_serial_number": Text("Serial number", "出厂编号"),
    },
)

KIND = Kind(job_file=FuelMeterFile, procedure=FuelMeterProcedure, terms=TERMS)
