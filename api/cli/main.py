"""The tankside command. Each module here with a function of its own name is a subcommand."""

import errno
import importlib
import io
import os
import pkgutil
import sys
from typing import Annotated

import typer

from api import cli
from api.http.memory import collect_rarely, share_one_heap
from calc.messages import InputError


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"tankside {version('tankside')}")
        raise typer.Exit


def _tankside(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="显示版本。Show the version."),
    ] = False,
) -> None:
    """舱容检定与燃油计校准。Tank capacity verification and fuel meter calibration."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_tankside,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        # Rich takes a Chinese sentence for one long word, and cuts it off to fit its column.
        rich_markup_mode=None,
    )
    for module in pkgutil.iter_modules(cli.__path__):
        command = getattr(importlib.import_module(f"{cli.__name__}.{module.name}"), module.name, None)
        if command is not None:
            # A trailing _ lets a module be named after a Python keyword.
            name = module.name.removesuffix("_")
            # Given outright, the summary is wrapped instead of being cut short.
            app.command(name, short_help=command.__doc__.partition("\n")[0])(command)
    return app


def run() -> None:
    share_one_heap()
    # Importing makes little garbage, and looking for it would take a fifth of the start.
    collect_rarely()
    # Redirected output on Windows takes the local code page, which may have no Chinese.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        try:
            build_app()(prog_name="tankside")
        finally:
            sys.stdout.flush()
    except InputError as error:
        print(error.detail.zh, error.detail.en, sep="\n", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        # Windows reports a closed pipe as EINVAL.
        if error.errno != errno.EPIPE and (sys.platform, error.errno) != ("win32", errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)


if __name__ == "__main__":
    run()
