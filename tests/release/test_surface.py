"""No route, field, enum value or flag of an earlier release has gone or become required."""

from importlib.metadata import version

import pytest

from tests.release.figures import RELEASES, read_json
from tests.release.surface import api_surface, command_surface, describe_api, describe_commands

JOBS = "/api/v1/jobs"


def test_this_release_has_fixtures():
    assert version("tankside") in [release.name for release in RELEASES]


def test_every_release_s_routes_and_flags_still_stand(bench):
    api, commands = api_surface(describe_api(bench.station)), command_surface(describe_commands())
    for release in RELEASES:
        assert api_surface(read_json(release / "openapi.json")).broken_by(api) == []
        assert command_surface(read_json(release / "commands.json")).broken_by(commands) == []


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda paths, _: paths[JOBS].pop("get"), f"gone: GET {JOBS}"),
        (lambda paths, _: paths[JOBS]["get"]["parameters"].pop(0), f"gone: GET {JOBS} query search"),
        (
            lambda paths, _: paths[JOBS]["get"]["parameters"][0].update(required=True),
            f"now required: GET {JOBS} query search",
        ),
        (
            lambda _, models: models["JobView"]["properties"].pop("passed"),
            f"gone: GET {JOBS}/{{id}} 200 .passed",
        ),
        (
            lambda _, models: models["NewJob"]["required"].append("details"),
            f"now required: POST {JOBS} body .details",
        ),
        (
            lambda _, models: models["NewIssue"]["properties"]["language"]["enum"].remove("both"),
            f'gone: POST {JOBS}/{{id}}/issues body .language = "both"',
        ),
        (
            lambda _, models: models["JobView"]["properties"]["seq"].update(type="string"),
            f"gone: GET {JOBS}/{{id}} 200 .seq as integer",
        ),
    ],
)
def test_a_broken_route_is_noticed(change, complaint):
    then, now = (read_json(RELEASES[0] / "openapi.json") for _ in range(2))
    change(now["paths"], now["components"]["schemas"])
    assert complaint in api_surface(then).broken_by(api_surface(now))


def test_additions_break_nothing():
    then, now = (read_json(RELEASES[0] / "openapi.json") for _ in range(2))
    now["paths"]["/api/v1/new"] = now["paths"][JOBS]
    now["components"]["schemas"]["NewJob"]["properties"]["site"] = {"$ref": "#/components/schemas/Laboratory"}
    assert api_surface(then).broken_by(api_surface(now)) == []


def test_a_broken_command_is_noticed():
    then, now = (read_json(RELEASES[0] / "commands.json") for _ in range(2))
    del now["tankside verify"], now["tankside import"]["--trust"]
    now["tankside export"]["--after"]["required"] = True
    now["tankside calc"]["--language"]["choices"].remove("both")
    assert set(command_surface(then).broken_by(command_surface(now))) >= {
        "gone: tankside verify",
        "gone: tankside import --trust",
        "now required: tankside export --after",
        "gone: tankside calc --language = both",
    }
