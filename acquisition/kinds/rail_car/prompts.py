"""What the technician is asked at each step of verifying a rail tank car (JJG 184 8 to 17)."""

from fractions import Fraction

from acquisition.jobs.checklist import Check, Checklist
from acquisition.jobs.steps import Prompt, Table
from calc.messages import Text
from calc.rail_car.car import JJG
from calc.rail_car.car_types import DIMENSIONS

_TRACK = {
    "level_track": Check(f"{JJG} 8", "The car stands on straight, level track", "罐车停放在平直的轨道上")
}
_CONDITIONS = Text("Conditions", "检定条件")
CONDITIONS = {
    "inside": Checklist(
        _CONDITIONS,
        f"{JJG} 8, 9",
        _TRACK
        | {
            "clean": Check(f"{JJG} 9", "The tank is clean", "罐内清洁干净"),
            "safe_to_enter": Check(f"{JJG} 9", "Gas levels in the tank are safe", "罐内有害气体浓度符合规定"),
        },
    ),
    "outside": Checklist(
        _CONDITIONS,
        f"{JJG} 8, 10",
        _TRACK
        | {
            "light_wind": Check(f"{JJG} 10", "The wind is under force 4", "风力小于四级"),
            "dry": Check(f"{JJG} 10", "It is not raining", "无雨"),
        },
    ),
}
FITTINGS = Checklist(
    Text("Fittings and marks", "附件及标记"),
    f"{JJG} 4-6",
    {
        "level_gauge": Check(
            f"{JJG} 4",
            "There is a certified level gauge, or a contactless one",
            "有经检定的液位计，或配有非接触式液位检测设备",
        ),
        "pressure_gauge": Check(
            f"{JJG} 5.1", "There is a pressure gauge of class 1.5 or better", "有不低于 1.5 级的压力表"
        ),
        "thermometer": Check(
            f"{JJG} 5.2", "There is a thermometer for -40 to 60 °C", "有 -40～60 ℃ 的温度测量装置"
        ),
        "marked": Check(f"{JJG} 6", "Paint and marks are as prescribed", "涂色与标记符合规定"),
    },
)
TABLE_NUMBER = Prompt(
    Text("Volume table number", "容积表号"),
    Text("Enter the number chosen from the catalogue.", "输入选用的容积表号。"),
    f"{JJG} 15, 20",
    if_skipped="warning",
)
INNER_LENGTH = Prompt(
    DIMENSIONS["inner_length"],
    Text(
        "Measure between the centres of the heads, twice within 2 mm. A tape must not twist or sag.",
        "在两端板中心之间测量两次，相差不超过 2 mm。钢卷尺不得扭曲、下垂。",
    ),
    f"{JJG} 13",
)
SIDES = (Text("first side", "一侧"), Text("other side", "另一侧"))
QUARTERS = (
    Text("1/4 from the first end", "距一端 1/4 处"),
    Text("1/4 from the other end", "距另一端 1/4 处"),
)
SHELL_SPOTS = tuple(
    Text(f"{quarter.en}, {side.en}", f"{quarter.zh}，{side.zh}") for quarter in QUARTERS for side in SIDES
)
HEAD_SPOTS = tuple(
    Text(f"{head.en}, spot {spot}", f"{head.zh}第 {spot} 点")
    for head in (Text("first head", "一端端板"), Text("other head", "另一端端板"))
    for spot in (1, 2)
)
SHELL_LENGTH = Prompt(
    DIMENSIONS["shell_length"],
    Text(
        "Between the outer edges of the two head welds. Swing the taut tape for the least reading.",
        "测量两端板焊缝外边沿之间的长度，拉紧钢卷尺上下摆动，取最小值。",
    ),
    f"{JJG} 14.1, 16.5.1",
)
CIRCUMFERENCE = Prompt(
    DIMENSIONS["circumference"],
    Text(
        "Lay the tape square to the axis and pull it to 49 N. Move 200 mm off a weld.",
        "尺带紧贴罐壁并垂直于轴线，拉力 49 N。遇焊缝可移开 200 mm。",
    ),
    f"{JJG} 16.1",
)
_WIDTH = DIMENSIONS["outer_width"]
_BETWEEN_PLUMB_LINES = Text(
    "Hang two plumb lines, let them settle, and measure between them.", "挂两条重锤垂线，静止后测量其间距。"
)
OUTER_WIDTH = {
    "none": Prompt(_WIDTH, _BETWEEN_PLUMB_LINES, f"{JJG} 16.2"),
    "narrow": Prompt(_WIDTH, _BETWEEN_PLUMB_LINES, f"{JJG} 17.1.1"),
    "wide": Prompt(
        _WIDTH,
        Text(
            "Fix two plumb lines to the shell with magnets, above its centreline, and measure between them.",
            "用磁块将两条垂线固定在水平中心线上方并紧贴罐壁，静止后测量其间距。",
        ),
        f"{JJG} 17.1.2",
    ),
}
OUTER_LENGTH = Prompt(
    DIMENSIONS["outer_length"],
    Text(
        "Plumb both head centres onto the underframe, and measure between them.",
        "用重锤将两端板顶点投到底架上，测量其间距。",
    ),
    f"{JJG} 16.3",
)
SHELL_THICKNESS = Prompt(
    DIMENSIONS["shell_thickness"], Text("Measure at half height.", "在竖直径的 1/2 处测量。"), f"{JJG} 16.4"
)
HEAD_THICKNESS = Prompt(
    DIMENSIONS["head_thickness"],
    Text("Measure at two places on each head.", "每块端板测两个不同位置。"),
    f"{JJG} 16.4",
)
STATION = Text("Station {n}", "第 {n} 测点")
STATIONS = Table(Text("Diameters", "直径"), removable=False)
PLACES = Table(Text("Lengths and thicknesses", "长度与厚度"), removable=False)
KNUCKLES = Table(Text("Knuckles", "过渡曲线"))
KNUCKLE = Text("Knuckle {n}", "过渡曲线 {n}")
KNUCKLE_CHORD = Prompt(
    Text("Chord", "弦长"),
    Text(
        "Lay the radius gauge on the head's knuckle: its inner face for the inside method, else its outer.",
        "将半径三角仪贴于端板过渡曲线：内测法贴内壁，外测法贴外壁。",
    ),
    f"{JJG} 16.6",
)
KNUCKLE_RISE = Prompt(
    Text("Rise", "弓高"), Text("Read the rise over that chord.", "读取该弦对应的弓高。"), f"{JJG} 16.6"
)

_HOW_TO_SWING = {
    "horizontal": Text(
        "Swing the rule for the greatest reading up and down and the least fore and aft.",
        "套管尺上下摆动找最大值，前后摆动找最小值。",
    ),
    "vertical": Text(
        "Swing the rule for the least reading along the tank and the greatest across it.",
        "套管尺沿轴向摆动找最小值，沿径向摆动找最大值。",
    ),
}
_DIAMETERS = {
    "horizontal": (DIMENSIONS["horizontal_diameter"], f"{JJG} 12.2"),
    "vertical": (DIMENSIONS["vertical_diameter"], f"{JJG} 12.3"),
}


def diameter(which: str, number: int, share: Fraction, shell_length_mm: float | None) -> Prompt:
    """Says where the station lies, in millimetres once the shell's length is known."""
    where = f"{share} L1" + (f" = {share * shell_length_mm:.0f} mm" if shell_length_mm else "")
    (title, clause), how = _DIAMETERS[which], _HOW_TO_SWING[which]
    instruction = Text(
        f"At {where} from the first head's weld; move 150 mm off a weld. {how.en}",
        f"距一端端板焊缝 {where} 处，遇焊缝可移开 150 mm。{how.zh}",
    )
    return Prompt(title, instruction, clause)
