import os
import signal
import socket
import subprocess
import sys
from importlib.metadata import version

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from acquisition.base.clock import SystemClock
from acquisition.log.store import Log
from api.cli.main import build_app
from tests.system.service import COMMAND, Service, tankside


def test_version():
    assert tankside("--version").stdout == f"tankside {version('tankside')}\n"


def test_help_shows_every_word_on_a_narrow_console(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    app = build_app()

    def shown(*arguments):
        return "".join(CliRunner().invoke(app, [*arguments, "--help"]).output.split())

    overview = shown()
    for name, command in get_command(app).commands.items():
        assert "".join(command.help.splitlines()[0].split()) in overview
        details = shown(name)
        for option in command.params:
            assert "".join((option.help or "").split()) in details, (name, option.name)


def test_bad_input_is_one_bilingual_message_whatever_the_code_page(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    done = tankside("check", "--data", tmp_path / "absent")
    chinese, english = done.stderr.splitlines()
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert "数据目录" in chinese
    assert english.startswith(f"{tmp_path / 'absent'}: holds no")


def test_a_closed_pipe_is_quiet():
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    done = subprocess.run([*COMMAND, "--version"], stdout=writing_end, stderr=subprocess.PIPE)
    os.close(writing_end)
    assert done.stderr == b""


@pytest.mark.slow
def test_a_busy_port_is_refused_before_the_folder_is_made(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        done = tankside("serve", "--data", tmp_path / "data", "--port", busy.getsockname()[1])
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "--port" in done.stderr


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these to one process")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_open_streams_and_exits_cleanly(tmp_path, stop):
    with Service(tmp_path) as service, service.client.stream("GET", "/events") as response:
        service.process.send_signal(stop)
        assert response.read() in (b": keep-alive\n\n", b"")
        assert service.process.wait() == 0
        assert len(service.stderr.splitlines()) == 1
    assert not (tmp_path / "tankside.db-wal").exists()


@pytest.mark.slow
def test_a_simulated_folder_is_announced_and_a_second_service_refused(tmp_path):
    clock = SystemClock()
    clock.simulated = True
    Log(tmp_path, clock).close()
    with Service(tmp_path) as service:
        health = service.client.get("/health").json()
        second = tankside("serve", "--data", tmp_path, "--port", 0)
        assert "simulated" in service.stderr
    assert (health["status"], health["simulated"], health["log_fault"]) == ("ok", True, None)
    assert second.returncode == 2
    assert "in use by another" in second.stderr
