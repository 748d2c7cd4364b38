"""A ship's tanks as they stand, including those with no result yet."""

from pydantic import BaseModel


class FillingTank(BaseModel):
    key: str
    name: str
    side: str
    finished: bool


class LiveFilling(BaseModel):
    tanks: list[FillingTank]
