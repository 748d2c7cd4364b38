"""A survey as it stands, for drawing: each section's points, what looks wrong, and where to measure next."""

from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

from pydantic import BaseModel

from acquisition.kinds.ship_tank_geometric.by_total_station import StationSurvey
from acquisition.kinds.ship_tank_geometric.outline import MeasuredPoint, sections_under_way
from acquisition.kinds.ship_tank_geometric.tank import TankWalk
from calc.ship_tank.sections import Advice, Point, Section, advise
from calc.ship_tank.sections.advice import NextPoint


class LiveSection(BaseModel):
    """`points` are those measured. `outline` is closed, and `suspects` and `gaps` index it."""

    name: str
    points: list[MeasuredPoint]
    outline: list[Point]
    suspects: list[int]
    gaps: list[int]


class LiveSetUp(BaseModel):
    """`scale_ppm` is what a free scale would have been; the join keeps it at 1."""

    number: int
    joined: bool
    scale_ppm: float | None
    residuals: list[dict[str, Any]]
    misclosures_mm: list[float]


class LiveTank(BaseModel):
    key: str
    name: str
    side: str
    method: str
    finished: bool
    sections: list[LiveSection]
    best_next: NextPoint | None
    set_ups: list[LiveSetUp]
    shell_step: str | None
    section_count: int = 0
    point_count: int = 0


class LiveSurvey(BaseModel):
    tanks: list[LiveTank]


def live_survey(tanks: list[TankWalk], in_hand: str | None) -> LiveSurvey:
    return LiveSurvey(tanks=[live_tank(tank, in_brief=in_hand not in (None, tank.key)) for tank in tanks])


def live_tank(walk: TankWalk, in_brief: bool = False) -> LiveTank:
    measured = walk.survey.sections if walk.survey else []
    sections = [] if in_brief else measured
    under_way = sections_under_way(walk.key, walk.tracks).get("sections_under_way", ()) if sections else ()
    closed = tuple(replace(each.closed(), is_whole=each.name not in under_way) for each in sections)
    advice = _advice(closed)
    return LiveTank(
        key=walk.key,
        name=walk.tank.name,
        side=walk.tank.side,
        method=walk.tank.method,
        finished=walk.finished,
        sections=[
            LiveSection(
                name=section.name,
                points=section.points,
                outline=list(outline.points),
                suspects=[index for name, index, _ in advice.suspects if name == section.name],
                gaps=[index for name, index, _ in advice.gaps if name == section.name],
            )
            for section, outline in zip(sections, closed, strict=True)
        ],
        best_next=advice.best_next,
        set_ups=_set_ups(walk.survey) if isinstance(walk.survey, StationSurvey) and not in_brief else [],
        shell_step=walk.scan.shell_step if walk.scan else None,
        section_count=len(measured),
        point_count=sum(len(section.points) for section in measured),
    )


@lru_cache(maxsize=64)
def _advice(sections: tuple[Section, ...]) -> Advice:
    return advise(sections)


def _set_ups(survey: StationSurvey) -> list[LiveSetUp]:
    joined = survey.set_ups.joined
    return [
        LiveSetUp(
            number=set_up.item.number,
            joined=joined.transforms[index] is not None,
            scale_ppm=joined.scale_ppm[index],
            residuals=[asdict(residual) for residual in joined.residuals if residual.setup == index + 1],
            misclosures_mm=set_up.misclosures_mm,
        )
        for index, set_up in enumerate(survey.set_ups.all)
    ]
