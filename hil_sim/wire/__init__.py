"""What travels between a port and a device: timing, text lines and Modbus frames."""
