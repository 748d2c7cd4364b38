"""What the technician is asked at each step of the geometric method (JJG 702 7.4.3.2)."""

from acquisition.jobs.steps import Need, Prompt, Table
from acquisition.kinds.jjg702 import JJG
from calc.messages import Finding, Text

CLAUSE = f"{JJG} 7.4.3.2"
ACCLIMATISATION_CLAUSE = f"{JJG} 7.3.5 a)"
CLOSING_CLAUSE = f"{JJG} 7.3.5 c)"

SECTION = Text("Section {n}", "剖面 {n}")
POINT = Text("Point {n}", "第 {n} 点")
SPACING = Text("Spacing {n}", "间距 {n}")
CORNER = Text("Corner mark {n}", "折点标记 {n}")
SET_UP = Text("Set-up {n}", "第 {n} 站")
MARK = Text("Shot {n}", "第 {n} 测")
DEADWOOD = Text("Member {n}", "构件与附件 {n}")
PIPELINE = Text("Pipeline {n}", "管线 {n}")

SECTIONS = Table(
    Text("Sections", "剖面"), f"{CLAUSE} a) 1)", "warning", needs_its_ends=True, ordered=True, is_layout=True
)
POINTS = Table(Text("Points", "测量点"), f"{CLAUSE} a) 2)", "warning", ordered=True, is_layout=True)
SPACINGS = Table(Text("Spacings", "间距"), f"{CLAUSE} b)", "warning", is_layout=True)
CORNERS = Table(Text("Corner marks", "折点标记"), is_layout=True)
SET_UPS = Table(Text("Set-ups", "测站"), removable=False)
MARKS = Table(Text("Common marks", "公共标志"))
MEMBERS = Table(Text("Members", "构件与附件"), f"{CLAUSE} d), e)", "error", is_layout=True)
PIPELINES = Table(Text("Pipelines", "管线"), f"{JJG} D 2.11", "warning", is_layout=True)

ARRIVAL = Prompt(
    Text("The instruments arrive", "仪器到达现场"),
    Text("Unpack the instruments where they will be used.", "在测量现场打开仪器箱。"),
    ACCLIMATISATION_CLAUSE,
)
ACCLIMATISED = Prompt(
    Text("Let the instruments acclimatise", "仪器温度平衡"),
    Text(
        "Wait 2 min for each °C of difference, and at least 15 min, then confirm.",
        "温差每 1 °C 等待 2 min，且不少于 15 min，然后确认。",
    ),
    ACCLIMATISATION_CLAUSE,
)
ADD_TANK = Prompt(
    Text("Add a tank", "添加液舱"),
    Text("Name the tank, and say how it will be measured.", "输入舱名，并选择测量方式。"),
    CLAUSE,
    if_skipped=None,
)
STEEL = Prompt(
    Text("Temperature of the steel", "舱壁温度"),
    Text(
        "Read the temperature of the plating. Capacity is reduced to 20 °C.",
        "测量舱壁钢板温度，容量将换算至 20 °C。",
    ),
    f"{JJG} 3.1.13",
)
UPPER_POINT = Prompt(
    Text("Position of the upper reference point", "上部基准点位置"),
    Text("On deck, find where the upper reference point lies.", "在甲板上测量上部基准点的坐标。"),
    f"{JJG} 7.4.2.1 a)",
    copies="expected",
)

_DIPPING = Text("Dipping point", "下部基准点")
_DIPPING_CLAUSE = f"{JJG} 7.4.2.2 b)"
DIPPING_X = Prompt(
    Text("x", "x"),
    Text("Measure from the aft bulkhead to the dipping point.", "测量舱后壁至下部基准点的距离。"),
    _DIPPING_CLAUSE,
).about(_DIPPING)
_ACROSS = {
    "port": Text("Measure to port from the datum bulkhead.", "自横向基准舱壁向左舷测量。"),
    "starboard": Text("Measure to starboard from the datum bulkhead.", "自横向基准舱壁向右舷测量。"),
    "centre": Text(
        "Measure to starboard from the port bulkhead, the datum.", "以左侧舱壁为基准，向右舷测量。"
    ),
}
_UP = Text("Measure up from the level of the tank's lowest point.", "自舱底最低点所在平面向上测量。")
DIPPING_Y = {
    side: Prompt(Text("y", "y"), way, _DIPPING_CLAUSE).about(_DIPPING) for side, way in _ACROSS.items()
}
DIPPING_Z = Prompt(Text("z", "z"), _UP, _DIPPING_CLAUSE).about(_DIPPING)
DIPPING_SHOT = Prompt(_DIPPING, Text("Aim at the dipping point.", "照准下部基准点。"), _DIPPING_CLAUSE)

_BEGIN = Text("Begin", "开始")
FIRST_SECTION = Prompt(
    _BEGIN,
    Text("The first section is the aft bulkhead.", "第一个剖面为舱后壁。"),
    f"{CLAUSE} a) 1)",
    if_skipped=None,
    copies="layout",
)
NEXT_SECTION = Prompt(
    _BEGIN,
    Text(
        "Take at least 4, evenly spaced, with one at each change of shape and one at the forward bulkhead.",
        "剖面不少于 4 个，均匀分布，并包含形状明显变化处和舱前壁。",
    ),
    f"{CLAUSE} a) 1)",
    if_skipped=None,
    copies="layout",
)
SECTIONS_DONE = Prompt(
    Text("No more sections", "剖面测量结束"),
    Text(
        "Confirm once both end bulkheads and all between are measured.",
        "舱前壁、舱后壁及其间各剖面均已测完时确认。",
    ),
    f"{CLAUSE} a) 1)",
)
SPACING_LENGTH = Prompt(
    Text("Distance", "距离"),
    Text(
        "Measure between the two sections at 3 or more heights, at most 5000 mm apart.",
        "在至少 3 个不同高度测量两剖面的间距，测量位置相距不超过 5000 mm。",
    ),
    f"{CLAUSE} b)",
    if_skipped="warning",
)
SPACINGS_DONE = Prompt(
    Text("No more spacings", "间距测量结束"),
    Text("Confirm once 3 or more are measured.", "已测 3 处或以上时确认。"),
    f"{CLAUSE} b)",
)
CENTRE_HEIGHT = Prompt(
    Text("Centre height", "中高"),
    Text(
        "Height of the deck at the centre bulkhead, above the tank's lowest point.",
        "中壁处甲板高出舱底最低点的高度。",
    ),
    f"{JJG} C form 2",
)
SIDE_HEIGHT = Prompt(
    Text("Side height", "边高"),
    Text(
        "Height of the deck at the ship's side, above the tank's lowest point.",
        "舷侧处甲板高出舱底最低点的高度。",
    ),
    f"{JJG} C form 2",
)
_ROUTE = {
    True: Text(
        "Go from the foot of the bulkhead, along the bottom and up the side.",
        "自中壁根部起，沿舱底和舷侧依次取点。",
    ),
    False: Text("Go once round the outline, taking every corner.", "沿轮廓依次取点一周，折点必测。"),
}
POINT_Y = {
    (side, is_open): Prompt(
        Text("y", "y"), Text(f"{route.en} {way.en}", route.zh + way.zh), f"{CLAUSE} a) 3)", "warning"
    )
    for side, way in _ACROSS.items()
    for is_open, route in _ROUTE.items()
}
POINT_Z = Prompt(Text("z", "z"), _UP, f"{CLAUSE} a) 3)", if_skipped="warning")
POINT_SHOT = Prompt(
    Text("Shoot", "测量"),
    Text(
        f"{_ROUTE[False].en} Leave hidden points for another set-up.",
        f"{_ROUTE[False].zh}被遮挡的点可迁站后补测。",
    ),
    f"{CLAUSE} a) 3)",
    if_skipped="warning",
)
POINTS_DONE = Prompt(
    Text("The outline is complete", "本剖面测量点结束"),
    Text(
        "At least 5 points, at most 5000 mm apart. More can be added later.",
        "测量点不少于 5 个，间距不超过 5000 mm。之后仍可补点。",
    ),
    f"{CLAUSE} a) 2)",
)
MARK_CORNER = Prompt(
    Text("Mark a corner", "标记折点"),
    Text(
        "Corners are inferred. Say so where the drawing has one wrong.",
        "折点由程序判断，图中有误时在此指定。",
    ),
    f"{CLAUSE} a) 2)",
    if_skipped=None,
    copies="layout",
)

NEW_SET_UP = Prompt(
    Text("Set up the total station", "架设全站仪"),
    Text(
        "Set it up and level it. Confirm each time it is moved or knocked.",
        "架设并整平。每次迁站或碰动仪器后都须确认。",
    ),
    f"{CLAUSE} c)",
    if_skipped=None,
)
MARK_SHOT = Prompt(
    Text("Common mark", "公共标志"),
    Text(
        "Aim at a fixed mark. Set-ups need 3 in common, not in a line; a fourth lets a bad one be found.",
        "照准固定标志。各站间至少需 3 个不共线的公共标志，有第 4 个才能剔除粗差。",
    ),
    f"{CLAUSE} c) 2)",
    if_skipped="warning",
)
MARKS_DONE = Prompt(
    Text("No more marks", "标志测量结束"),
    Text("Confirm once every mark in sight is measured.", "可见的标志均已测量时确认。"),
    f"{CLAUSE} c) 1)",
)
CLOSING_SHOT = Prompt(
    Text("Closing check, before moving or packing up", "归零检核（迁站或收站前）"),
    Text(
        "Before the instrument is moved, aim again at a mark of this set-up.",
        "迁站或收站前，再次照准本站的一个标志。",
    ),
    CLOSING_CLAUSE,
)
_AXES_CLAUSE = f"{JJG} 7.5.2.1"
AXES = Prompt(
    Text("Hull axes", "船体坐标系"),
    Text(
        "Three points fix the axes: the origin, one straight forward of it, and a third abeam or above.",
        "用三个点确定船体坐标系：原点、其正前方一点，以及其正横或正上方的第三点。",
    ),
    _AXES_CLAUSE,
    if_skipped=None,
    copies="layout",
)
AXIS_POINTS = {
    "origin": Prompt(
        Text("Origin", "原点"),
        Text(
            "Aim where the aft bulkhead, the datum bulkhead and the bottom meet.",
            "照准舱后壁、横向基准舱壁与舱底的交点。",
        ),
        _AXES_CLAUSE,
    ),
    "forward": Prompt(
        Text("Forward point", "艏向点"),
        Text(
            "Aim far toward the bow, on a line from the origin parallel to the keel.",
            "照准原点向艏、平行于龙骨的线上尽量远的一点。",
        ),
        _AXES_CLAUSE,
    ),
    "third": Prompt(
        Text("Third point", "第三点"),
        Text(
            "Aim far abeam on the base plane, or high on the upright datum bulkhead.",
            "按所选方向，照准基平面上横向尽量远的一点，或竖直基准舱壁上尽量高的一点。",
        ),
        _AXES_CLAUSE,
    ),
}
MESH = Prompt(
    Text("The tank's mesh", "液舱网格模型"),
    Text("Choose a closed mesh: STL, OBJ or PLY.", "选择封闭的网格文件：STL、OBJ 或 PLY。"),
    CLAUSE,
)
DEADWOOD_ITEM = Prompt(
    Text("Size and place", "尺寸及位置"),
    Text(
        "Enter a frame, stiffener, pipe or ladder by its volume, or its shape.",
        "按体积或形状输入肋骨、扶强材、管系、扶梯等。",
    ),
    f"{CLAUSE} d), e)",
    copies="layout",
)
DEADWOOD_DONE = Prompt(
    Text("No more deadwood", "构件与附件测量结束"),
    Text("Confirm once every member and fitting is entered.", "构件与附件均已录入时确认。"),
    f"{CLAUSE} d), e)",
)
PIPELINE_ITEM = Prompt(
    Text("Contents", "管线容量"),
    Text(
        "Enter a cargo line. Its contents are listed apart from the tank's.",
        "输入舱内输油管线，其容量与舱容分列。",
    ),
    f"{JJG} D 2.11",
    if_skipped="warning",
    copies="layout",
)
PIPELINES_DONE = Prompt(
    Text("No more pipelines", "管线测量结束"),
    Text("Confirm once every cargo line is entered.", "管线均已录入时确认。"),
    f"{JJG} D 2.11",
)

NOT_SET_UP = Text("set up the total station first", "请先架设全站仪")
NOT_CLOSED = Text(
    "take the closing check first: it cannot be made up once the instrument has moved. "
    "If it was knocked, skip the check and say so",
    "请先作归零检核，迁站后无法补做。若仪器已被碰动，请跳过归零检核并说明原因",
)
MOVED_ON = Text(
    "the instrument has left that set-up, so this cannot be shot again", "仪器已迁离该站，无法再测"
)
SECTION_EMPTIED = Finding(
    "section-emptied",
    f"{CLAUSE} a) 1)",
    "error",
    "so much of it is skipped that it is left out; measure it, or remove the section",
    "本剖面跳过的项目过多，未能计入；请补测，或删除本剖面",
)
NOT_ARRIVED = Need(Text("say first when the instruments arrived", "请先记录仪器到达现场"), "arrival")


def out_of_place(other: str, is_bulkhead: bool) -> Finding:
    words = Text(
        f"it lies forward of section {other}, which it should come before; check its spacing and where "
        "it was measured from",
        f"本剖面应在剖面 {other} 的艉侧，却落在其艏侧；请核对间距及其起量剖面",
    )
    if is_bulkhead:
        words = Text(
            f"it lies beyond section {other}, the forward bulkhead; correct the section that it was measured "
            "from, or say that it is the forward bulkhead itself",
            f"本剖面落在舱前壁（剖面 {other}）之外；请更正其起量剖面，或注明本剖面才是舱前壁",
        )
    return Finding("section-out-of-place", f"{CLAUSE} a) 1)", "error", *words)


def unplaced(from_section: int) -> Finding:
    return Finding(
        "section-unplaced",
        f"{CLAUSE} b)",
        "error",
        f"it is spaced from section {from_section}, which has no place, so it is left out; measure that one",
        f"本剖面自剖面 {from_section} 量起，而该剖面位置未定，故未计入；请先测量该剖面",
    )
