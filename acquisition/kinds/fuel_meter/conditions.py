"""What JJF(津) 135 asks of the site, the installation and the rig before the first run."""

from acquisition.jobs.ambient import Ambient
from acquisition.jobs.checklist import Check, Checklist
from acquisition.readings.audit import Limit, Role
from calc.messages import Text

JJF = "JJF(津) 135"

_CLASS_0_2 = Limit(mpe=0, mpe_percent=0.2)

ROLES = {
    "supply": Role(Text("Supply flow", "进油流量"), "flow_m3_h", f"{JJF} 6.2", {"flow-module": _CLASS_0_2}),
    "return": Role(Text("Return flow", "回油流量"), "flow_m3_h", f"{JJF} 6.2", {"flow-module": _CLASS_0_2}),
    "supply_temperature": Role(
        Text("Supply temperature", "进油温度"), "temperature_c", f"{JJF} 6.2", {"thermometer": Limit()}
    ),
    "return_temperature": Role(
        Text("Return temperature", "回油温度"), "temperature_c", f"{JJF} 6.2", {"thermometer": Limit()}
    ),
    "meter": Role(Text("Meter under test", "被校燃油计"), "total_m3", under_test=True),
    "level_gauge": Role(
        Text("Dipstick or level gauge under test", "被校测深尺或液位计"), "distance_mm", under_test=True
    ),
    "rig": Role(
        Text("Rig read by eye", "人工读数的校准装置"), "total_m3", f"{JJF} 6.2", {"fuel-rig": _CLASS_0_2}
    ),
}

AMBIENT = (
    Ambient("temperature_c", f"{JJF} 6.1.1", -10, 60),
    Ambient("humidity_percent", f"{JJF} 6.1.2", 0, 90),
    Ambient("pressure_kpa", f"{JJF} 6.1.3", 86, 106),
)

CHECKLISTS = {
    "appearance": Checklist(
        Text("Appearance and function", "外观及功能性检查"),
        f"{JJF} 7.1",
        {
            "nameplate": Check(
                f"{JJF} 7.1.1",
                "The meter shows its name, model, range and maker",
                "燃油计标有名称、规格型号、测量范围和生产单位",
            ),
            "no_leaks": Check(f"{JJF} 7.1.2", "The fuel lines do not leak", "燃油管道无渗漏"),
            "site_stable": Check(
                f"{JJF} 7.1.3", "The site lets the rig work steadily", "现场能使校准装置稳定、准确地工作"
            ),
            "hazards_handled": Check(
                f"{JJF} 7.1.4", "Hazards are known and guarded against", "已识别危险因素并采取措施"
            ),
        },
    ),
    "flow_modules": Checklist(
        Text("Flow modules", "流量计量模块安装"),
        f"{JJF} 7.2",
        {
            "one_on_each_full_line": Check(
                f"{JJF} 7.2.1",
                "One module is on the main supply line and one on the main return, both on full pipe",
                "总进油、总回油管路各装 1 个模块，且均为满流管段",
            ),
            "straight_run": Check(
                f"{JJF} 7.2.2",
                "The pipe is straight 10 diameters up and 5 down, far from valves, pumps and drives",
                "上游 10 倍、下游 5 倍管径为直管段，远离阀门、泵、高压电和变频器",
            ),
            "upward_if_vertical": Check(
                f"{JJF} 7.2.3",
                "The pipe is level, or the fuel flows upward in it",
                "管段水平，或燃油自下而上流动",
            ),
            "sound_pipe_wall": Check(
                f"{JJF} 7.2.4",
                "The pipe wall is smooth and sound, in a dry, still, safe place",
                "管道外壁光滑无缺陷，安装处无振动、潮湿、机械损伤和腐蚀性气体",
            ),
            "scale_allowed_for": Check(
                f"{JJF} 7.2.5",
                "The pipe is free of scale, or scale is set as a liner",
                "管段无结垢，或已将结垢按衬里设置",
            ),
            "no_bubbles": Check(f"{JJF} 7.2.6", "No air is drawn into the fuel", "燃油中无气泡混入"),
        },
    ),
    "temperature_modules": Checklist(
        Text("Temperature modules", "温度计量模块安装"),
        f"{JJF} 7.3",
        {
            "within_10_cm": Check(
                f"{JJF} 7.3.1",
                "Each flow module has one within 10 cm",
                "每个流量计量模块 10 cm 以内装有 1 个温度计量模块",
            ),
            "sheltered": Check(
                f"{JJF} 7.3.2",
                "They are away from heat, vibration, damp, knocks and corrosive gas",
                "远离高温、振动、潮湿、机械损伤和腐蚀性气体",
            ),
            "tight_on_pipe": Check(
                f"{JJF} 7.3.3", "They sit tight on a smooth pipe wall", "与光滑的管道外壁紧密贴合"
            ),
        },
    ),
}
