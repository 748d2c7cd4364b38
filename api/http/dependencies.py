"""What a route can ask for."""

from typing import Annotated

from fastapi import Depends, Request

from acquisition.station import Station


async def _station(request: Request) -> Station:
    station: Station = request.app.state.station
    return station


StationDep = Annotated[Station, Depends(_station)]
