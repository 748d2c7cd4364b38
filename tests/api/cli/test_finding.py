import shutil
import subprocess
import tomllib
from contextlib import contextmanager

import pytest

from calc.messages import InputError
from hil_sim.devices.specimens import specimens
from tests.in_process import invoke
from tests.system.service import COMMAND


def run(*arguments):
    return invoke(*arguments, catch_exceptions=True)


@contextmanager
def simulating(*arguments):
    command = [*COMMAND, "sim", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert b"Ctrl+C" in process.stderr.readline()
            yield tomllib.loads(process.stdout.read1().decode())["instrument"]
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def gateways():
    with simulating("pta9b01", "tuf2000m", "--transport", "modbus-tcp", "--baud", "115200") as blocks:
        yield {block["driver"]: block["port"] for block in blocks}


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("mbpoll"), reason="needs mbpoll")
def test_mbpoll_reads_a_simulator(gateways):
    number = gateways["pta9b01"].rpartition(":")[2]
    done = subprocess.run(
        ["mbpoll", "-1", "-0", "-r", "0", "-p", number, "127.0.0.1"],
        capture_output=True,
        text=True,
        check=True,
    )
    truth = specimens()["pta9b01"](lambda: 1.0).truth()
    assert int(done.stdout.split("[0]:")[1].split()[0]) == round(truth["temperature_c"] * 10)


def test_one_fit_is_a_block_that_can_be_pasted(gateways):
    done = run("probe", gateways["pta9b01"], "--driver", "pta9b01")
    block = {"name": "pta9b01-1", "driver": "pta9b01", "port": gateways["pta9b01"], "unit": 1}
    assert tomllib.loads(done.stdout) == {"instrument": [block]}


def test_of_several_fits_none_is_chosen(gateways):
    done = run("probe", gateways["tuf2000m"])
    assert tomllib.loads(done.stdout) == {}
    for words in ("Several models", '# driver = "tuf2000m"', '# driver = "pta9b01"', "flow_m3_h: "):
        assert words in done.stdout


@pytest.mark.slow
def test_a_fault_reaches_the_line():
    with simulating("pta9b01", "--fault", "bad-checksum") as (block,):
        done = run("probe", block["port"], "--driver", "pta9b01", "--units", "1", "--baud", "9600")
    assert (done.exit_code, done.stdout) == (1, "")
    assert "no driver understood" in done.stderr


def test_a_missing_port_is_named(tmp_path):
    done = run("probe", str(tmp_path / "none"))
    assert (done.exit_code, "Cannot open" in done.stderr) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "flag"),
    [
        ("probe COM1 --units 9-2", "--units"),
        ("probe COM1 --driver nothing", "--driver"),
        ("probe COM1 --baud 1", "--baud"),
        ("probe http://x", "PORT"),
        ("sim nothing", "DRIVER"),
        ("sim dimetix --fault nothing", "--fault"),
        ("sim dimetix --transport modbus-tcp", "--transport"),
    ],
)
def test_a_bad_flag_is_named(arguments, flag):
    refusal = run(*arguments.split()).exception
    assert isinstance(refusal, InputError)
    assert refusal.field == flag
