"""The command without starting Python again, which takes longer than most tests."""

from typer.testing import CliRunner

from api.cli.main import build_app


def invoke(*arguments, catch_exceptions=False):
    return CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=catch_exceptions)
