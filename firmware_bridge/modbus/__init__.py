"""Modbus RTU, ASCII and TCP, with devices declared as profiles."""
