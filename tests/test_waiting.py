import re
from pathlib import Path

import pytest

from tests.waiting import wait_until

SLEEP = re.compile(
    r"\b(time|asyncio|anyio)\.sleep\(|import .*\bsleep\b|Event\(\)\.wait\(|while not \S+\.wait\("
    r"|wait_for_timeout\("
)
EXCUSE = "# Real time: "


def unexcused_sleeps(source):
    lines = source.splitlines()
    return [
        number
        for number, (above, line) in enumerate(zip(["", *lines], lines, strict=False), start=1)
        if SLEEP.search(line) and EXCUSE not in line and not above.lstrip().startswith(EXCUSE)
    ]


def test_no_test_sleeps_without_saying_why():
    here = Path(__file__)
    found = [
        f"{path}:{number}"
        for path in here.parent.rglob("*.py")
        if path != here
        for number in unexcused_sleeps(path.read_text(encoding="utf-8"))
    ]
    assert found == [], "wait on an event instead; docs/testing.md says how"


@pytest.mark.parametrize(
    "sleep", ["time.sleep(1)", "from time import sleep", "Event().wait(0.2)", "while not stop.wait(1):"]
)
def test_a_sleep_is_noticed_unless_its_own_comment_excuses_it(sleep):
    assert unexcused_sleeps(f"{EXCUSE}a\n{sleep}\n{sleep}  {EXCUSE}b\n{sleep}") == [4]


def test_a_wait_gives_the_value_or_says_what_never_came():
    assert wait_until([7, None, 0].pop, "a number", every_s=0) == 7
    with pytest.raises(pytest.fail.Exception, match="in vain for the kettle\nit is cold"):
        wait_until(bool, "the kettle", explain=lambda: "it is cold", timeout_s=0)
