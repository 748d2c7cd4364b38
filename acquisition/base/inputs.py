"""The base of every input model, and pydantic's complaints put into a technician's words."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from calc.messages import InputError, Text
from calc.rounding import brief


class Input(BaseModel):
    """Refuses NaN, infinity and misspelt fields, which would otherwise fall back to a default."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


def _refuse_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise InputError("", "must be a number, not `true` or `false`", "应为数字，不能是 `true` 或 `false`")
    return value


def _refuse_control_characters(text: str) -> str:
    if any(character < " " and character not in "\t\n\r" for character in text):
        raise InputError("", "holds a control character; retype it", "含有控制字符，请重新输入")
    return text


_NOT_BLANK = r"\S"
# pydantic would read true as 1.0.
NOT_BOOL = BeforeValidator(_refuse_truth_value)
_PRINTABLE = AfterValidator(_refuse_control_characters)

Number = Annotated[float, Field(ge=-1e12, le=1e12), NOT_BOOL]
Positive = Annotated[float, Field(gt=0, le=1e12), NOT_BOOL]
NonNegative = Annotated[float, Field(ge=0, le=1e12), NOT_BOOL]
LengthMm = Annotated[float, Field(ge=0, le=1_000_000), NOT_BOOL]
TemperatureC = Annotated[float, Field(ge=-100, le=300), NOT_BOOL]
Name = Annotated[str, Field(min_length=1, max_length=200, pattern=_NOT_BLANK), _PRINTABLE]
Remark = Annotated[str, Field(max_length=2000), _PRINTABLE]

_NUMBER = Text("must be a number", "应为数字")
_WHOLE = Text("must be a whole number", "应为整数")
_TRUTH = Text("must be `true` or `false`", "应为 `true` 或 `false`")
_DATE = Text("must be a date such as 2027-03-31", "应为日期，如 2027-03-31")
_OBJECT = Text("must be a set of named fields", "应为一组带名称的字段")
_LIST = Text("must be a list", "应为列表")
_COMPLAINTS = {
    "missing": Text("is missing; add it", "缺少此项，请补填"),
    "extra_forbidden": Text("is not a known field; check its spelling", "不是已知字段，请检查拼写"),
    "finite_number": Text(
        "must be a finite number, not NaN or infinity", "应为有限数值，不能是 NaN 或无穷大"
    ),
    "greater_than": Text("must be greater than {gt}", "应大于 {gt}"),
    "greater_than_equal": Text("must be {ge} or more", "应不小于 {ge}"),
    "less_than": Text("must be less than {lt}", "应小于 {lt}"),
    "less_than_equal": Text("must be {le} or less", "应不大于 {le}"),
    "literal_error": Text("must be one of {expected}", "应为以下之一：{expected}"),
    "union_tag_invalid": Text("must be one of {expected_tags}", "应为以下之一：{expected_tags}"),
    "union_tag_not_found": Text("needs the field {discriminator}", "缺少字段 {discriminator}"),
    "too_short": Text("needs at least {min_length} items", "至少需要 {min_length} 项"),
    "too_long": Text("may have at most {max_length} items", "最多 {max_length} 项"),
    "string_type": Text("must be text", "应为文字"),
    "string_too_short": Text("must not be empty", "不能为空"),
    "string_too_long": Text("may have at most {max_length} characters", "最多 {max_length} 个字符"),
    "string_pattern_mismatch": Text("must match the pattern {pattern}", "应符合格式 {pattern}"),
    "json_invalid": Text("is not valid JSON; check quotes and commas", "不是有效的 JSON，请检查引号和逗号"),
    **dict.fromkeys(("float_type", "float_parsing"), _NUMBER),
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), _WHOLE),
    **dict.fromkeys(("bool_type", "bool_parsing"), _TRUTH),
    **dict.fromkeys(("date_type", "date_parsing", "date_from_datetime_parsing"), _DATE),
    **dict.fromkeys(("dict_type", "model_type", "model_attributes_type"), _OBJECT),
    **dict.fromkeys(("list_type", "tuple_type"), _LIST),
}


def field_path(location: Sequence[str | int]) -> str:
    """("runs", 2, "meter_m3") as runs[2].meter_m3."""
    parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in location if part != "")
    return "".join(parts).removeprefix(".")


def _limit(key: str, value: object) -> Text:
    """pydantic lists choices as 'a', 'b' or 'c'. In backticks, the page's words can take their place."""
    if key in ("expected", "expected_tags"):
        choices = re.sub(r"'([^']*)'", r"`\1`", str(value))
        return Text(choices, re.sub(", | or ", "、", choices))
    shown = brief(value, 6) if isinstance(value, float) else str(value)
    return Text(shown, shown)


def _as_given(value: float | str) -> str:
    if isinstance(value, bool):
        return f"`{str(value).lower()}`"
    return brief(value, 6) if isinstance(value, float) else repr(value)[:40]


def explain(error: Mapping[str, Any]) -> InputError:
    """One of pydantic's error records as a bilingual error that names the field."""
    context = error.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, InputError):
        return InputError(field_path((*error["loc"], cause.field)), *Text.of(cause))
    known = _COMPLAINTS.get(error["type"])
    if known is None:
        return InputError(field_path(error["loc"]), error["msg"], "取值无效，请核对")
    if context.get("pattern") == _NOT_BLANK:
        known = _COMPLAINTS["string_too_short"]
    limits = {key: _limit(key, value) for key, value in context.items()}
    message = known.en.format(**{key: words.en for key, words in limits.items()})
    message_zh = known.zh.format(**{key: words.zh for key, words in limits.items()})
    given = error.get("input")
    if error["type"] != "extra_forbidden" and isinstance(given, int | float | str):
        shown = _as_given(given)
        message, message_zh = f"{message} (got {shown})", f"{message_zh}（收到 {shown}）"
    return InputError(field_path(error["loc"]), message, message_zh)


ModelT = TypeVar("ModelT", bound=BaseModel)


def parse(model: type[ModelT], data: object) -> ModelT:
    """Validates data, raising the first complaint. A misspelt field goes first: it explains the rest."""
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        first = min(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise explain(first) from None


def labelled(english: str, chinese: str, default: Any = ..., **limits: Any) -> Any:
    """A field whose two labels reach forms through the JSON schema."""
    return Field(default, title=english, json_schema_extra={"title_zh": chinese}, **limits)
