"""What the technician is asked at each step of a capacity comparison (JJG 702 7.4.3.1)."""

from typing import Literal

from acquisition.base.inputs import Input, labelled
from acquisition.jobs.checklist import Check, Checklist
from acquisition.jobs.steps import Prompt, Table
from acquisition.kinds.jjg702 import JJG
from calc.messages import Text

CLAUSE = f"{JJG} 7.4.3.1"


class Emptied(Input):
    level: Literal["take", "skip", "bottom"] = labelled(
        "Level after this pour",
        "本次注入后的液位",
        "take",
    )


SET_UP = Checklist(
    Text("Setting up the measure", "标准金属量器准备"),
    f"{JJG} 7.1.3",
    {
        "measure_level": Check(
            f"{JJG} 7.1.3.2", "The measure stands firm and level", "标准金属量器放置平稳并已调平"
        ),
        "ship_upright": Check(
            f"{JJG} 7.1.3.3", "The ship is upright and on an even keel", "船舶处于正浮状态"
        ),
        "measure_wetted": Check(
            f"{CLAUSE} a)",
            "The measure and its outlet were wetted and dripped 2 min",
            "量器及出口管线已润湿并滴流 2 min",
        ),
    },
)

FILL = Text("Fill {n}", "第 {n} 次注入")
FILLS = Table(Text("Fills", "注液"), CLAUSE, ordered=True, numbers_by_position=True)
NOT_POURED = Text(
    "empty the measure first, or skip that step if its time was not noted",
    "请先将量器内介质注入舱内；若未记录该时刻，请跳过该步",
)
POURED_SINCE = Text(
    "more has been poured since, so this can only be typed from your notes",
    "此后已再次注液，只能按记录手工输入",
)

ADD_TANK = Prompt(
    Text("Add a tank", "添加液舱"),
    Text(
        "Name the tank and its side. Add port and starboard tanks together: they are filled in turn.",
        "输入舱名和位置。左右两舱请一并添加，以便交替注液。",
    ),
    f"{JJG} 7.3.4 d)",
    if_skipped=None,
)
MEASURE = Prompt(
    Text("Fill the measure", "量器注液"),
    Text(
        "Fill the standard measure to its mark, and enter its capacity.",
        "将介质注入标准金属量器至刻度线，输入量器容量。",
    ),
    f"{CLAUSE} b)",
)
MEASURE_TEMPERATURE = Prompt(
    Text("Temperature in the measure, t1", "量器内介质温度 t1"),
    Text("Read the temperature of the liquid in the measure.", "测量标准金属量器内介质的温度。"),
    f"{CLAUSE} b)",
)
EMPTIED = Prompt(
    Text("Empty the measure", "注入舱内"),
    Text("Open the outlet valve. Confirm when the flow turns to drips.", "打开出口阀，变为滴流时确认。"),
    f"{CLAUSE} c)",
    if_skipped="deviation",
)
VALVE_CLOSED = Prompt(
    Text("Close the valve", "关闭出口阀"),
    Text("Let it drip for 2 min, then close the valve and confirm.", "滴流 2 min 后关闭出口阀并确认。"),
    f"{CLAUSE} c)",
    if_skipped="deviation",
)
LEVEL = {
    "sounding": Prompt(
        Text("Sounding", "实高"),
        Text(
            "After 2 min, measure twice from the dipping point up to the surface.",
            "等待 2 min 后，测量下部基准点至液面的高度，连续两次。",
        ),
        f"{CLAUSE} d)",
        if_skipped="warning",
    ),
    "ullage": Prompt(
        Text("Ullage", "空高"),
        Text(
            "After 2 min, measure twice from the upper reference point down to the surface.",
            "等待 2 min 后，测量上部基准点至液面的距离，连续两次。",
        ),
        f"{CLAUSE} d)",
        if_skipped="warning",
    ),
}
TANK_TEMPERATURE = Prompt(
    Text("Temperature in the tank, t2", "舱内介质温度 t2"),
    Text("Read the temperature of the liquid in the tank.", "测量被检液舱内介质的温度。"),
    f"{CLAUSE} e)",
)
FULL = Prompt(
    Text("The tank is full", "本舱注满"),
    Text("Confirm once the liquid has reached the underside of the vent.", "液面到达透气孔下表面时确认。"),
    f"{CLAUSE} g)",
)
