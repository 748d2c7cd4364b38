"""What the technician is told at each step of a run (JJF(津) 135 7.4)."""

from acquisition.base.inputs import Input, Name, Positive, labelled
from acquisition.jobs.steps import Prompt, Table
from acquisition.kinds.fuel_meter.conditions import JJF, ROLES
from calc.messages import Text
from calc.rounding import brief


class RunStart(Input):
    load_percent: Positive = labelled("Load (% of full consumption)", "负荷（最大耗油量的 %）", le=100)


class TankChoice(Input):
    tank: Name = labelled("Id of the tank in the library", "液舱库中的油舱编号")


RUNS = Table(Text("Runs", "各次测量"), f"{JJF} 7.4.2", "warning", removable=False)
NOT_READ = Text(
    "read the meter first: that cannot be made up once fuel flows",
    "请先读取燃油计起始示值，开始用油后无法补读",
)
NOT_STARTED = Text("start the run first", "请先开始本次测量")
NOT_ENDED = Text("end the run first", "请先结束本次测量")
RUN_SINCE = Text(
    "fuel has flowed since, so this can only be typed from your notes", "此后已再次用油，只能按记录手工输入"
)

TANK = Prompt(
    Text("Choose the fuel tank", "选择油舱"),
    Text(
        "Name the tank that the engine draws from and returns to. Nothing else may fill or drain it.",
        "选择用油设备进油和回油所在的油舱，校准期间该舱不得有其他进出油。",
    ),
    f"{JJF} 7.4.1",
    if_skipped=None,
)
CONDITIONS = Prompt(
    Text("Trim, list and temperature", "纵倾、横倾和温度"),
    Text("Give them as they were when the level was read.", "填写读取液位时的吃水、横倾和舱内油温。"),
    "JJG 702 D 2",
    if_skipped="warning",
)
METER_START = Prompt(
    Text("Read the meter before the run", "读取燃油计起始示值"),
    Text("With no fuel flowing, read the meter under test.", "在燃油不流动时读取被校燃油计。"),
    f"{JJF} 7.4.1",
    if_skipped=None,
)
METER_END = Prompt(
    Text("Read the meter after the run", "读取燃油计终止示值"),
    Text("With the fuel stopped, read the meter under test.", "停止用油后读取被校燃油计。"),
    f"{JJF} 7.4.2",
    if_skipped="warning",
)
END = Prompt(
    Text("End the run", "结束本次测量"),
    Text(
        "Hold the load for at least 30 min. Then stop the engine, and confirm once the flow has stopped.",
        "保持负荷不少于 30 min，然后停止用油，流量归零后确认。",
    ),
    f"{JJF} 7.4.2",
    if_skipped=None,
)
STANDARD = Prompt(
    Text("Read the rig", "读取校准装置测量值"),
    Text(
        "Type the rig's net consumption for this run, supply less return, at the reference temperature.",
        "输入校准装置测得的本次燃油消耗量（进油减回油，已换算至参考温度）。",
    ),
    f"{JJF} 7.4.2",
    if_skipped="warning",
)
ANOTHER_RUN = Prompt(
    Text("Add a run", "增加一次测量"),
    Text("All fifteen runs are in. Confirm to make one more.", "15 次测量已完成，如需加测请确认。"),
    f"{JJF} 7.4.2",
)


def level(measured: str, moment: str) -> Prompt:
    what = "实高" if measured == "sounding" else "空高"
    en, zh, clause = ("before", "起始", "7.4.1") if moment == "start" else ("after", "终止", "7.4.2")
    return Prompt(
        Text(f"Take the {measured} {en} the run", f"测量{zh}{what}"),
        Text(
            "With no fuel flowing and the surface still, read it twice.", "在燃油不流动、液面平稳时测量两次。"
        ),
        f"{JJF} {clause}",
        if_skipped="warning",
    )


def start(load_percent: float, unpolled_roles: list[str]) -> Prompt:
    en = f"Confirm while no fuel flows, then bring the engine to {brief(load_percent)} % of full consumption."
    zh = f"在燃油不流动时确认，然后开启用油设备至最大耗油量的 {brief(load_percent)} %。"
    if unpolled_roles:
        titles = [ROLES[role].title for role in unpolled_roles]
        listed = Text(
            ", ".join(title.en.lower() for title in titles), "、".join(title.zh for title in titles)
        )
        en += f" Not being logged: {listed.en}. Zero the rig: you will type its volume at the end."
        zh += f"以下通道未连续采集：{listed.zh}。请将校准装置清零，结束时需手工输入其测量值。"
    return Prompt(Text("Start the run", "开始本次测量"), Text(en, zh), f"{JJF} 7.4.1", if_skipped=None)


def end_void(reason: Text) -> Prompt:
    instruction = Text(
        f"This run is void: {reason.en}. Stop the engine, confirm, and mend the fault.",
        f"本次测量无效：{reason.zh}。请停止用油并确认，排除故障后重测。",
    )
    return END._replace(instruction=instruction)
