"""Wired instruments: how they are set and how they are doing, and changing them while the service runs."""

from typing import Any, Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field

from acquisition.instruments.driver_list import DriverView, list_drivers
from acquisition.instruments.port_rules import SerialPort, serial_ports
from acquisition.instruments.register import Certificate, InstrumentRecord
from acquisition.instruments.wiring import Origin, Wire
from acquisition.readings.readings import RawFrame, Reading
from api.auth.access import FOR_FIELD
from api.auth.this_pc import OnlyThisPc
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep
from api.routes.readings import EntryView
from firmware_bridge.base.config import InstrumentConfig

router = APIRouter(tags=["instruments"])


class InstrumentView(BaseModel):
    """`latest` and `last_fault` go back to the start of the service, or the last change of settings."""

    name: str
    settings: dict[str, Any]
    origin: Origin = Field(description="file, edited and removed are in station.toml; added is not")
    state: Literal["unread", "good", "bad", "off"]
    unusable: str | None = Field(description="Why the saved settings could not be used at this start")
    unusable_zh: str | None
    same_device_as: str | None
    serial_number: str | None
    serial_mismatch: bool = Field(
        description="The instrument reports another serial number than the register's"
    )
    latest: Reading | None
    latest_age_s: float | None
    last_fault: Reading | None


class InstrumentPage(BaseModel):
    items: list[InstrumentView]


class DriverPage(BaseModel):
    items: list[DriverView]
    ports: list[SerialPort]
    form: dict[str, Any] = Field(description="The JSON schema of an instrument's settings")
    certificate_form: dict[str, Any] = Field(description="The JSON schema of POST /register")


class Trial(BaseModel):
    """Values as the instrument indicates them, without a certificate's corrections."""

    quality: Literal["good", "bad"]
    cause: str | None
    cause_zh: str | None
    values: dict[str, float]
    frames: list[RawFrame]
    same_device_as: str | None


def _view(wire: Wire, certificate: Certificate | None, now_ns: int) -> InstrumentView:
    latest = Reading.of(wire.latest) if wire.latest else None
    serial_number = latest.serial_number if latest else None
    off = wire.origin == "removed" or wire.refusal is not None
    return InstrumentView(
        name=wire.config.name,
        settings=wire.config.model_dump(exclude_none=True),
        origin=wire.origin,
        state="off" if off else latest.quality if latest else "unread",
        unusable=wire.refusal.message if wire.refusal else None,
        unusable_zh=wire.refusal.message_zh if wire.refusal else None,
        same_device_as=wire.twin,
        serial_number=serial_number,
        serial_mismatch=bool(certificate and certificate.record.is_another_than(serial_number)),
        latest=latest,
        latest_age_s=(now_ns - wire.latest.at.monotonic_ns) / 1e9 if wire.latest else None,
        last_fault=Reading.of(wire.last_fault) if wire.last_fault else None,
    )


@router.get("/instruments", dependencies=FOR_FIELD)
def list_instruments(station: StationDep) -> InstrumentPage:
    wires = station.wiring.all()
    now_ns = station.log.clock.now().monotonic_ns
    return InstrumentPage(
        items=[_view(wire, station.register.in_force(wire.config.name), now_ns) for wire in wires]
    )


@router.get("/drivers", dependencies=FOR_FIELD)
def get_drivers(station: StationDep) -> DriverPage:
    """What setting up an instrument needs: the drivers, this PC's serial ports, and the forms."""
    return DriverPage(
        items=list_drivers(station.instruments.profiles),
        ports=serial_ports(),
        form=InstrumentConfig.model_json_schema(),
        certificate_form=InstrumentRecord.model_json_schema(),
    )


@router.post("/instruments/test")
def try_instrument(body: InstrumentConfig, station: StationDep, local: OnlyThisPc, write: WriteDep) -> Trial:
    """Reads once with these settings. Stores nothing, so a retry reads again."""
    sample, twin = station.wiring.try_out(body, from_this_pc=local)
    return Trial(
        quality="bad" if sample.cause else "good",
        cause=sample.cause.message if sample.cause else None,
        cause_zh=sample.cause.message_zh if sample.cause else None,
        values=sample.values,
        frames=[RawFrame(direction=frame.direction, hex=frame.data.hex()) for frame in sample.frames],
        same_device_as=twin,
    )


@router.post("/instruments")
def add_instrument(
    body: InstrumentConfig, station: StationDep, local: OnlyThisPc, write: WriteDep
) -> EntryView:
    return EntryView.of(write.once(lambda author: station.wiring.add(body, author, from_this_pc=local)))


@router.post("/instruments/{name}/edit")
def edit_instrument(
    name: str, body: InstrumentConfig, station: StationDep, local: OnlyThisPc, write: WriteDep
) -> EntryView:
    """Replaces all its settings. From then on they take the place of station.toml's."""
    return EntryView.of(
        write.once(lambda author: station.wiring.edit(name, body, author, from_this_pc=local))
    )


@router.post("/instruments/{name}/remove")
def remove_instrument(name: str, station: StationDep, _: OnlyThisPc, write: WriteDep) -> EntryView:
    """Its readings and its certificate stay."""
    return EntryView.of(write.once(lambda author: station.wiring.remove(name, author)))


@router.post("/instruments/{name}/restore")
def restore_instrument(name: str, station: StationDep, _: OnlyThisPc, write: WriteDep) -> EntryView:
    """Goes back to the settings in station.toml."""
    return EntryView.of(write.once(lambda author: station.wiring.restore(name, author)))
