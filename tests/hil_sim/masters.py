"""Independent clients for judging the simulators."""

from contextlib import contextmanager

import serial
from pymodbus import FramerType
from pymodbus.client import ModbusSerialClient, ModbusTcpClient


@contextmanager
def modbus_master(address, framing="rtu"):
    if address.startswith("tcp://"):
        client = ModbusTcpClient("127.0.0.1", port=int(address.rpartition(":")[2]), timeout=10, retries=0)
    else:
        client = ModbusSerialClient(
            address, framer=FramerType(framing), baudrate=115200, timeout=10, retries=0
        )
    with client:
        yield client


def decode(registers, data_type, word_order="little"):
    kind = ModbusTcpClient.DATATYPE[data_type]
    return ModbusTcpClient.convert_from_registers(registers, kind, word_order=word_order)


def open_line(address):
    return serial.serial_for_url(address, timeout=10)


class HandClock:
    """World time that moves only when the test says so."""

    def __init__(self):
        self.now_s = 0.0

    def elapsed_s(self):
        return self.now_s
