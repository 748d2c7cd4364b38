// Where a newcomer starts: each kind of job, to watch or to do on a simulated site.
import { html } from "../core/ui.js";
import { clause, pick, t } from "../core/i18n.js";
import { post, useGet } from "../core/api.js";
import { Action, Loading, Problem } from "../core/widgets.js";
import { Truth } from "../demo/truth.js";

// In the order shown: the shortest job first.
const scenes = () => ({
  "rail-car": t(
    "Measure a liquefied-gas tank car from inside, with a rule and a laser. The shortest job: start here.",
    "用套管尺和激光测距仪内测一辆液化气体铁路罐车。步骤最少，建议从这里开始。",
  ),
  "fuel-meter": t(
    "Run an engine at five loads, three times each, and find how far its fuel meter is out.",
    "主机在 5 个负荷下各运行 3 次，求出燃油计的示值误差。",
  ),
  "ship-tank-volumetric": t(
    "Fill two cargo tanks in turn from a standard measure, and read each level by laser.",
    "用标准金属量器向两个货油舱交替注水，用激光测距仪测量液位。",
  ),
  "ship-tank-geometric": t(
    "Survey a wing tank by total station, from two set-ups, on a ship with trim and list.",
    "在有纵倾和横倾的船上，用全站仪分两站测量一个边舱。",
  ),
  "ship-tank-scan": t(
    "Join three laser scans of a wing tank, and see what they missed.",
    "拼接一个边舱的三站激光扫描，并查看未扫到的部位。",
  ),
});

function Scene({ show, kind }) {
  const start = (mode) => async () => {
    const opened = await post("/demo/jobs", { kind: show.kind, mode });
    location.hash = `#/jobs/${opened.job}`;
  };
  return html`<section class="card scene" data-kind=${show.kind}>
    <h2>${show.kind === "ship-tank-scan" ? t("Ship's tank, laser scan", "船舶液舱，三维激光扫描") : pick(kind, "title")}</h2>
    <p class="muted">${clause(kind.regulation)}</p>
    <p>${scenes()[show.kind]}</p>
    <${Truth} rows=${show.truth} />
    <div class="row">
      <${Action} class="primary" onClick=${start("watch")}>
        ${show.job ? t("Watch again", "重新观看") : t("Watch it play", "观看演示")}
      <//>
      <${Action} onClick=${start("self")}>${t("Do it myself", "自己动手")}<//>
      ${show.job && html`<a class="button" href=${`#/jobs/${show.job}`}>
        ${show.complete ? t("See the result", "查看结果") : t("Continue", "继续")}
      </a>`}
    </div>
  </section>`;
}

export default function Demo() {
  const shows = useGet("/demo", { everyMs: 2000 });
  const kinds = useGet("/job-kinds");
  if (!shows.data || !kinds.data) {
    const problem = shows.problem ?? kinds.problem;
    return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;
  }
  const place = (show) => Object.keys(scenes()).indexOf(show.kind);
  return html`<div class="stack">
    <h1>${t("Try a job", "试做一项作业")}</h1>
    <p>${t(
      "The instruments are simulated and waits are skipped. At the end, each result stands beside the true value.",
      "器具均为模拟，等待时间会快进。作业完成后，结果与真值并列显示。",
    )}</p>
    <div class="scenes">
      ${[...shows.data.items].sort((a, b) => place(a) - place(b)).map((show) => html`
        <${Scene} key=${show.kind} show=${show} kind=${kinds.data.items.find((each) => each.kind === show.job_kind)} />`)}
    </div>
  </div>`;
}
