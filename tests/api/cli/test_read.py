import json
import re
import subprocess
from pathlib import Path

from hil_sim.devices.fuel_meter import WiredFuelMeter
from hil_sim.ports import SimPort
from tests.system.service import COMMAND


def tankside_read(*arguments):
    command = [*COMMAND, "read", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


def test_profile_in_the_manual_reads_a_meter(tmp_path):
    manual = (Path(__file__).parents[3] / "docs/drivers/modbus.md").read_text(encoding="utf-8")
    profile = re.search(r"```toml\n(model = .*?)```", manual, re.S)[1]
    (tmp_path / "fuel_meter.toml").write_text(profile, encoding="utf-8")
    with SimPort([WiredFuelMeter(lambda: 1234.56789, unit=4)]) as port:
        flags = ["--port", port.address, "--unit", "4", "--timeout-s", "20", "--profiles", str(tmp_path)]
        done = tankside_read("--driver", "fuel_meter", *flags, "--json")
    reading = json.loads(done.stdout)
    assert (reading["values"], reading["quality"]) == ({"total_m3": 1234.56789}, "good")


def test_bad_reading_is_a_result(tmp_path):
    done = tankside_read("--driver", "dimetix", "--port", str(tmp_path / "none"), "--json")
    reading = json.loads(done.stdout)
    assert (done.returncode, reading["quality"], reading["values"]) == (0, "bad", {})
    assert "Cannot open" in reading["cause"]
    assert "无法打开" in reading["cause_zh"]


def test_bad_flag_is_named():
    done = tankside_read("--driver", "tuf2000m", "--port", "COM3", "--data-bits", "9")
    assert (done.returncode, done.stdout) == (2, "")
    assert "--data-bits: must be one of 7 or 8" in done.stderr
