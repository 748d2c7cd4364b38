// One job and its tabs. All figures come from the service, so two tablets cannot drift apart.
import { atOffice, useGet } from "../core/api.js";
import { pick, t } from "../core/i18n.js";
import { html, remember, remembered, useEffect, useState } from "../core/ui.js";
import { Findings, isFault, Verdict } from "../core/verdicts.js";
import { Loading, Problem, Verbatim } from "../core/widgets.js";
import { DoubtActs, settingAddress } from "../doubts/in-front.js";
import { useDrawings } from "../loading/drawings.js";
import { onDemand } from "../loading/on-demand.js";
import { LifeBanner } from "./life.js";
import { concerning } from "./place.js";
import { Work } from "./work.js";

const TICK_MS = 1000;
const Results = onDemand("job/results.js", "Results");
const Paper = onDemand("job/paper.js", "Paper");
const History = onDemand("history/tab.js", "HistoryTab");
const Amend = onDemand("job/setup.js", "Amend");
const Sittings = onDemand("clock/redate.js", "Sittings");
const ReadOnlySheet = onDemand("worksheet/read-only.js", "ReadOnlySheet");

export function JobScreen({ id, tab = "", field, kinds }) {
  const [ticking, setTicking] = useState(false);
  const [part, setPart] = useState(() => remembered(`part.${id}`, ""));
  const [wanted, setWanted] = useState();
  const life = useGet(`/jobs/${id}/life`, { when: ({ kind, subject }) => subject === id && kind.startsWith("job.") }).data?.state;
  if (atOffice() && !["sheet", "paper", "history"].includes(tab)) tab = "results";
  else if (!["sheet", "results", "paper", "history", "setup"].includes(tab)) tab = "";
  // Measuring needs only the tank in hand, so that a step costs the same in any tank.
  const measuring = ["", "sheet"].includes(tab);
  const path = measuring ? `/jobs/${id}?part=${part}` : `/jobs/${id}`;
  const fetched = useGet(path, { when: concerning(id), everyMs: ticking && TICK_MS, keeps: true });
  const job = fetched.data && { ...fetched.data, part: fetched.path.split("?part=")[1] };
  const { drawings, failure } = useDrawings(job?.kind);
  useEffect(() => void (measuring || setWanted()), [measuring]);
  // The drawings decide which card a step gets, so nothing is asked before they are here.
  if (!job || !drawings) return fetched.problem ? html`<${Problem} problem=${fetched.problem} />` : html`<${Loading} />`;
  const ticks = !atOffice() && measuring && !!drawings.ticks?.(job);
  if (ticks !== ticking) setTicking(ticks);
  const kind = kinds.find((each) => each.kind === job.kind);
  const readOnly = atOffice() || (life ?? "active") !== "active";
  const onPart = (key) => (remember(`part.${id}`, key), setPart(key));
  const openCell = (key) => {
    const setting = settingAddress(id, key);
    if (!setting) setWanted(key);
    location.hash = readOnly ? `#/jobs/${id}/sheet` : (setting ?? `#/jobs/${id}/`);
  };
  const onActed = ({ step }, { action }) => ["remeasure", "insert"].includes(action) && step && openCell(step.key);
  const acts = (finding, follows) => !readOnly && html`<${DoubtActs} jobId=${id} finding=${finding} follows=${follows} onActed=${onActed} />`;
  const listed = (findings) => html`<${Findings} findings=${findings} verdict=${job.verdict} onOpen=${openCell} acts=${acts} />`;
  const work = html`${failure}<${Work} job=${job} drawings=${drawings} part=${part} onPart=${onPart} wanted=${wanted} tab=${tab} />`;
  const whole = job.part === undefined;
  const tabs = {
    "": [t("Measure", "测量"), work],
    sheet: [t("Sheet", "表格"), readOnly ? html`<${ReadOnlySheet} job=${job} wanted=${wanted} />` : work],
    results: [t("Results", "结果"), html`${listed(job.findings)}
      ${whole ? html`<${Results} job=${job} />` : html`<${Loading} />`}`],
    paper: [t("Sign", "签发"), html`<${Paper} job=${job} listed=${listed} />`],
    history: [t("History", "记录"), html`<${History} job=${job} />`],
    setup: [t("Setup", "设置"), html`<${Amend} job=${job} kind=${kind} field=${field} />`],
  };
  if (atOffice()) delete tabs[""], delete tabs.setup;
  const faults = job.findings.filter(isFault).length;
  return html`<div class="job-head">
      <h1><${Verbatim}>${job.name}<//> ${(life !== "cancelled" || job.passed !== null) && html`<${Verdict} verdict=${job.verdict} passed=${job.passed} kind=${job.kind} findings=${job.findings} />`}</h1>
      <nav class="tabs" aria-label=${pick(kind, "title")}>
        ${Object.entries(tabs).map(([name, [title]]) => html`<a href="#/jobs/${id}/${name}" aria-current=${name === tab && "page"}
            class=${name === "sheet" && !readOnly ? "narrow-only" : ""}>
          ${title}${name === "results" && faults > 0 && html`<span class="badge warn">${faults}</span>`}
        </a>`)}
      </nav>
    </div>
    ${["results", "paper"].includes(tab) && job.findings.some(({ code }) => code === "clock-wrong") && html`<${Sittings} job=${job} readOnly=${readOnly} onlyWrong />`}
    <${LifeBanner} job=${job} tab=${tab}>${tabs[tab][1]}<//>`;
}
