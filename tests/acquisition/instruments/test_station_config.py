import pytest

from acquisition.instruments.station_config import load_station_config, make_drivers
from calc.messages import InputError

SUPPLY = '[[instrument]]\nname = "供油"\ndriver = "tuf2000m"\nport = "COM3"\n'
RETURN = SUPPLY.replace("供油", "回油")
PROFILE = 'model = "Meter"\n[[value]]\nname = "total_m3"\naddress = 0\ntype = "f64"\norder = "ABCD"\n'


def load(folder, text, encoding="utf-8"):
    (folder / "station.toml").write_text(text, encoding=encoding)
    return load_station_config(folder / "station.toml")


def add_profile(folder, text, name="meter"):
    folder.mkdir()
    (folder / f"{name}.toml").write_text(text, encoding="utf-8")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
def test_file_saved_by_notepad(tmp_path, encoding):
    config = load(tmp_path, SUPPLY + "poll_hz = 2\n" + RETURN + "unit = 2\n", encoding)
    assert [(i.name, i.unit, i.poll_hz) for i in config.instruments] == [("供油", None, 2), ("回油", 2, None)]
    assert config.profile_folder is None


def test_choices_in_either_letter_case(tmp_path):
    (supply,) = load(tmp_path, SUPPLY + 'framing = "RTU"\nparity = "e"').instruments
    assert (supply.framing, supply.parity) == ("rtu", "E")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (SUPPLY + SUPPLY, r"instrument\[1\].name: is used twice"),
        (SUPPLY.replace("供油", "a/b"), r"instrument\[0\].name: "),
        (
            SUPPLY.replace("tuf2000m", "tuf"),
            r"instrument\[0\].driver: .*dimetix, .*fluke1504, .*tuf2000m",
        ),
        (SUPPLY + RETURN + "baud = 19200", r"instrument\[1\].baud: 19200 8N1 differs from the 9600 8N1"),
        (SUPPLY + "poll_hz = nan", r"instrument\[0\].poll_hz: must be a finite"),
        (SUPPLY + "poll_hz = 0", r"instrument\[0\].poll_hz: "),
        (SUPPLY + "poll_hz = true", r"instrument\[0\].poll_hz: must be a number"),
        (SUPPLY + "pol_hz = 1", r"instrument\[0\].pol_hz: is not a known field"),
        (SUPPLY + "unit = 0", r"instrument\[0\].unit: must be 1 to 247"),
        (SUPPLY + "channel = 2", r"instrument\[0\].channel: "),
        (SUPPLY + "unit = 1\nunit = 2\n", "line 6"),
        (SUPPLY.replace("tuf2000m", "dimetix").replace("COM3", "tcp://gateway"), r"\[0\].port: .*socket://"),
        (SUPPLY.replace("[[instrument]]", "[[instruments]]"), "instruments: is not a known field"),
        ('profiles = "nowhere"', "profiles: .* is not a folder"),
    ],
)
def test_mistake_is_named(tmp_path, text, complaint):
    with pytest.raises(InputError, match=complaint) as raised:
        load(tmp_path, text)
    assert not raised.value.message_zh.isascii()


@pytest.mark.parametrize(("heading", "folder"), [("", "profiles"), ('profiles = "mine"\n', "mine")])
def test_user_profile_becomes_a_driver(tmp_path, heading, folder):
    add_profile(tmp_path / folder, PROFILE)
    config = load(tmp_path, heading + SUPPLY.replace("tuf2000m", "meter"))
    assert make_drivers(config)["供油"].quantities == ("total_m3",)


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("meter", PROFILE.replace('order = "ABCD"', ""), r"meter.toml: value\[0\].order: is missing"),
        ("meter", PROFILE.replace("= 0", "= 65534"), r"meter.toml: value\[0\].address"),
        ("meter", PROFILE + "scale = 0", r"value\[0\].scale"),
        ("meter", PROFILE + "scale = nan", r"value\[0\].scale"),
        ("meter", PROFILE + "mask = 1", r"value\[0\].type"),
        ("meter", PROFILE + "optional = true", "not optional"),
        ("meter", PROFILE + PROFILE.partition("\n")[2], r"value\[1\].name"),
        ("tuf2000m", PROFILE, "built-in driver"),
    ],
)
def test_mistake_in_a_profile_is_named(tmp_path, name, text, complaint):
    add_profile(tmp_path / "profiles", text, name)
    with pytest.raises(InputError, match=complaint):
        load(tmp_path, "")
