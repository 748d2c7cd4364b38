"""One [[instrument]] block of station.toml, and the line settings it may override."""

from dataclasses import dataclass, fields, replace
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator


class SettingError(ValueError):
    """A setting that cannot be used. The messages give the cause and the remedy."""

    def __init__(self, field: str, message: str, message_zh: str) -> None:
        super().__init__(f"{field}: {message}" if field else message)
        self.field = field
        self.message = message
        self.message_zh = message_zh


class Settings(BaseModel):
    """Refuses NaN and misspelt fields, which would otherwise fall back to a default."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True, defer_build=True)


def _refuse_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise SettingError(
            "", "must be a number, not `true` or `false`", "应为数字，不能是 `true` 或 `false`"
        )
    return value


NOT_BOOL = BeforeValidator(_refuse_truth_value)
_LOWER_CASE = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
_UPPER_CASE = BeforeValidator(lambda value: value.upper() if isinstance(value, str) else value)
Framing = Annotated[Literal["rtu", "ascii"], _LOWER_CASE]
Parity = Annotated[Literal["N", "E", "O"], _UPPER_CASE]
DataBits = Literal[7, 8]
StopBits = Literal[1, 2]
Baud = Annotated[int, Field(ge=50, le=4_000_000), NOT_BOOL]
TimeoutS = Annotated[float, Field(gt=0, le=60), NOT_BOOL]
_Label = Annotated[str, Field(min_length=1, max_length=200, pattern=r"\S")]
_Number = Annotated[float, Field(ge=-1e15, le=1e15), NOT_BOOL]
LINE_DRIVER_FIELDS = (
    "request",
    "pattern",
    "quantity",
    "value_unit",
    "scale",
    "minimum",
    "maximum",
    "decimal_comma",
)


def _labelled(english: str, chinese: str, default: Any = None) -> Any:
    return Field(default, title=english, json_schema_extra={"title_zh": chinese})


class InstrumentConfig(Settings):
    """Whatever is left as None comes from the driver."""

    # It is a request body too, and FastAPI warns of one that is built late.
    model_config = ConfigDict(defer_build=False)

    name: _Label = _labelled("Name", "名称", ...)
    driver: _Label = _labelled("Model", "型号", ...)
    port: _Label = _labelled("Port", "端口", ...)
    unit: Annotated[int, Field(ge=0, le=255), NOT_BOOL] | None = _labelled("Unit number", "站号")
    framing: Framing | None = _labelled("Modbus framing", "Modbus 帧格式")
    poll_hz: Annotated[float, Field(ge=1e-5, le=1000), NOT_BOOL] | None = _labelled(
        "Readings a second", "每秒读数次数"
    )
    timeout_s: TimeoutS | None = _labelled("Wait for a reply (s)", "应答等待时间 (s)")
    baud: Baud | None = _labelled("Baud rate", "波特率")
    parity: Parity | None = _labelled("Parity", "校验位")
    data_bits: DataBits | None = _labelled("Data bits", "数据位")
    stop_bits: StopBits | None = _labelled("Stop bits", "停止位")
    listen: bool | None = _labelled("Take values sent by its own key", "接收仪器按键发送的读数")
    channel: Annotated[int, Field(ge=1, le=64), NOT_BOOL] | None = _labelled("Channel", "通道")
    request: Annotated[str, Field(min_length=1, max_length=200)] | None = _labelled(
        "Request to send (line driver)", "请求命令（通用文本仪器）"
    )
    pattern: _Label | None = _labelled(
        "Line pattern, such as T={value} {unit}", "行格式，如 T={value} {unit}"
    )
    quantity: Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$", max_length=60)] | None = _labelled(
        "Quantity", "被测量"
    )
    value_unit: Annotated[str, Field(max_length=12, pattern=r"\S")] | None = _labelled(
        "Unit it shows", "示值单位"
    )
    scale: _Number | None = _labelled("Multiply its number by", "比例系数")
    minimum: _Number | None = _labelled("Lowest believable value", "读数下限")
    maximum: _Number | None = _labelled("Highest believable value", "读数上限")
    decimal_comma: bool | None = _labelled("Its decimal mark is a comma", "小数点为逗号")

    @model_validator(mode="after")
    def _line_fields_need_the_line_driver(self) -> Self:
        # Ignored, a scale or a limit would seem to be in force.
        for name in LINE_DRIVER_FIELDS:
            if self.driver != "line" and getattr(self, name) is not None and getattr(self, name) is not False:
                raise SettingError(
                    name, "is for the line driver only; remove it", "仅用于通用文本仪器，请删除此项"
                )
        return self


@dataclass(frozen=True)
class LineSettings:
    baud: int = 9600
    data_bits: DataBits = 8
    parity: Parity = "N"
    stop_bits: StopBits = 1

    def overridden_by(self, config: InstrumentConfig) -> "LineSettings":
        given = {field.name: getattr(config, field.name) for field in fields(self)}
        return replace(self, **{name: value for name, value in given.items() if value is not None})

    @property
    def character_s(self) -> float:
        return (1 + self.data_bits + (self.parity != "N") + self.stop_bits) / self.baud

    def __str__(self) -> str:
        return f"{self.baud} {self.data_bits}{self.parity}{self.stop_bits}"
