"""A Modbus device declared as data: the model of a profile file."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from firmware_bridge.base.config import (
    NOT_BOOL,
    Baud,
    DataBits,
    Framing,
    Parity,
    SettingError,
    Settings,
    StopBits,
    TimeoutS,
)

_Address = Annotated[int, Field(ge=0, le=0xFFFF), NOT_BOOL]
_Words = Annotated[str, Field(min_length=1, max_length=500)]
_Multiplier = Annotated[Decimal, Field(ge=-(10**12), le=10**12)]
_Order = Literal["ABCD", "CDAB", "BADC", "DCBA"]


class FaultBit(Settings):
    """A bit of a status word that makes the sample bad."""

    bit: Annotated[int, Field(ge=0, le=31)]
    message: _Words
    message_zh: _Words


class Factor(Settings):
    """A register whose setting decides the value's unit. A setting not listed makes the sample bad."""

    address: _Address
    choices: Annotated[dict[int, _Multiplier], Field(min_length=1)]
    message: _Words
    message_zh: _Words
    code: Literal["wrong_unit", "instrument_error"] = "wrong_unit"


class FaultRange(Settings):
    """Scaled values, ends included, that mean a fault."""

    low: float
    high: float
    message: _Words
    message_zh: _Words
    code: Literal["fault_value", "wrong_unit", "stale_value"] = "fault_value"

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        if self.low > self.high:
            raise SettingError("low", "must not exceed high", "不能大于 high")
        return self


class OrderSetting(Settings):
    """A register whose setting decides the byte order."""

    address: _Address
    choices: Annotated[dict[int, _Order], Field(min_length=1)]


class SerialNumber(Settings):
    """High word first. `bcd` gives the registers' hex digits; `integer` gives them as one number."""

    address: Annotated[int, Field(ge=0, le=0xFFF0), NOT_BOOL]
    registers: Annotated[int, Field(ge=1, le=16)] = 2
    type: Literal["bcd", "integer"]


class Value(Settings):
    name: Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$", max_length=60)]
    address: _Address
    type: Literal["u16", "i16", "u32", "i32", "f32", "f64"]
    order: _Order | None = None
    order_setting: OrderSetting | None = None
    mask: Annotated[int, Field(gt=0, le=0xFFFFFFFF)] | None = None
    fraction_address: _Address | None = None
    scale: _Multiplier = Decimal(1)
    factor: tuple[Factor, ...] = ()
    fault_values: tuple[float, ...] = ()
    fault_bit: tuple[FaultBit, ...] = ()
    fault_range: tuple[FaultRange, ...] = ()
    pt100_address: _Address | None = None
    stale_after_s: Annotated[float, Field(gt=0)] | None = None
    minimum: float | None = None
    maximum: float | None = None
    optional: bool = False

    @property
    def register_count(self) -> int:
        return int(self.type[1:]) // 16

    @property
    def spans(self) -> list[range]:
        """The registers it needs; each span is read in one request."""
        spans = [range(self.address, self.address + self.register_count)]
        if self.fraction_address is not None:
            # Read apart, the whole part could carry between the two requests.
            ends = (self.address, spans[0].stop, self.fraction_address, self.fraction_address + 2)
            spans = [range(min(ends), max(ends))]
        singles = [setting.address for setting in (*self.factor, self.order_setting) if setting]
        singles += [] if self.pt100_address is None else [self.pt100_address]
        return spans + [range(address, address + 1) for address in singles]

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not (self.order or self.order_setting) and (
            self.register_count > 1 or self.fraction_address is not None
        ):
            raise SettingError(
                "order",
                "is missing; give the byte order from the manual: ABCD, CDAB, BADC or DCBA",
                "缺少字节序，请按说明书填写 ABCD、CDAB、BADC 或 DCBA",
            )
        if self.type.startswith("f") and (self.mask or self.fault_bit):
            raise SettingError(
                "type",
                "must be an integer type to have mask or fault_bit",
                "使用 mask 或 fault_bit 时应为整数类型",
            )
        if self.scale == 0:
            raise SettingError("scale", "must not be 0", "不能为 0")
        if self.minimum is not None and self.maximum is not None and self.minimum > self.maximum:
            raise SettingError("minimum", "must not exceed maximum", "不能大于 maximum")
        return self


class Profile(Settings):
    model_zh: str | None = None
    model: _Words
    source: _Words | None = None
    accuracy_percent: Annotated[float, Field(gt=0, le=100)] | None = None
    function: Literal[3, 4] = 3
    framings: Annotated[tuple[Framing, ...], Field(min_length=1, max_length=2)] = ("rtu",)
    unit: Annotated[int, Field(ge=1, le=247)] = 1
    baud: Baud = 9600
    data_bits: DataBits = 8
    parity: Parity = "N"
    stop_bits: StopBits = 1
    timeout_s: TimeoutS = 0.5
    max_gap_registers: Annotated[int, Field(ge=0, le=120)] = 0
    channels: Annotated[int, Field(ge=1, le=64)] = 1
    channel_stride: Annotated[int, Field(ge=1, le=0xFFFF)] = 1
    serial_number: SerialNumber | None = None
    value: Annotated[tuple[Value, ...], Field(min_length=1, max_length=64)]

    @model_validator(mode="after")
    def _values_can_be_read(self) -> Self:
        last_offset = (self.channels - 1) * self.channel_stride
        for index, value in enumerate(self.value):
            if any(earlier.name == value.name for earlier in self.value[:index]):
                raise SettingError(
                    f"value[{index}].name",
                    f"{value.name} is used twice; rename one",
                    f"{value.name} 重复，请改名",
                )
            if any(span.stop + last_offset > 0x10000 or len(span) > 120 for span in value.spans):
                raise SettingError(
                    f"value[{index}].address",
                    "its registers must end by address 65535 and lie within 120 of each other",
                    "寄存器地址不能超过 65535，且相距不能超过 120",
                )
        if all(value.optional for value in self.value):
            raise SettingError(
                "value", "needs one value that is not optional", "至少需要一个非 optional 的量"
            )
        return self
