"""The laboratory whose name stands on the paper."""

from pydantic import Field

from acquisition.base.inputs import Input, Name, labelled


class Laboratory(Input):
    name: Name = labelled("Name of the laboratory", "实验室名称")
    address: Name = labelled("Address", "地址")
    name_en: Name | None = labelled("Name in English", "英文名称", None)
    address_en: Name | None = labelled("Address in English", "英文地址", None)
    telephone: Name | None = labelled("Telephone", "电话", None)
    authorisation: Name | None = labelled("Authorisation number", "计量授权证书号", None)
    seal_sha256: str | None = Field(
        None,
        pattern="^[0-9a-f]{64}$",
        title="Seal (PNG or JPEG)",
        json_schema_extra={"title_zh": "专用章（PNG 或 JPEG）", "format": "file"},
    )
