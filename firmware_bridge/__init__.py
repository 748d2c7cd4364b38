"""Bytes to readings: links, protocol codecs, drivers and Modbus profiles."""
