// One job. Everything on it comes from the service, so two tablets cannot drift apart.
import { atOffice, useGet, useHealth } from "../core/api.js";
import { pick, t } from "../core/i18n.js";
import { play } from "../core/sound.js";
import { html, remember, remembered, useState } from "../core/ui.js";
import { Findings, Fold, Loading, Problem, Verbatim, Verdict } from "../core/widgets.js";
import { useDrawings } from "../loading/drawings.js";
import { onDemand } from "../loading/on-demand.js";
import { History } from "./history.js";
import { LifeBanner } from "./life.js";
import { LastStep, outcomeOf } from "./outcome.js";
import { Paper } from "./paper.js";
import { Results } from "./results.js";
import { Amend, useInstrumentNames } from "./setup.js";
import { StepCard } from "./step.js";

const TICK_MS = 1000;
const STEPS_IN_SIGHT = 6;
const DemoCoach = onDemand("demo/coach.js", "Coach");

function OtherSteps({ steps, onChoose }) {
  const buttons = (some) => html`<div class="tiles">${some.map((step) => html`<button data-choose=${step.key}
      onClick=${({ currentTarget }) => (currentTarget.blur(), onChoose(step))}>
    ${step.group && html`<small class="muted"><${Verbatim}>${pick(step, "group")}<//></small>`}${pick(step, "title")}
  </button>`)}</div>`;
  return steps.length > 0 && html`<section class="stack">
    <h3 class="muted">${t("Or instead", "也可以")}</h3>
    ${buttons(steps.slice(0, STEPS_IN_SIGHT))}
    ${steps.length > STEPS_IN_SIGHT && html`<${Fold} title=${t("More steps", "更多步骤")}>${buttons(steps.slice(STEPS_IN_SIGHT))}<//>`}
  </section>`;
}

function Work({ job, drawings, show }) {
  const names = useInstrumentNames();
  const Coach = useHealth()?.simulated && DemoCoach;
  const [chosen, setChosen] = useState(() => remembered(`chosen.${job.id}`, {}));
  const choose = (choice) => (remember(`chosen.${job.id}`, choice), setChosen(choice ?? {}));
  // A technician who has turned to another tank stays with it.
  const step =
    job.open_steps.find(({ key }) => key === chosen.key) ??
    (chosen.group && job.open_steps.find(({ group, optional }) => group === chosen.group && !optional)) ??
    job.next_step;
  const others = job.open_steps.filter((other) => other.key !== step?.key);
  const near = (other) => Number(other.group === step?.group);
  // What the last entry raised stands above the question, where it cannot be missed.
  const [known, setKnown] = useState();
  const isNews = (finding) => known && finding.severity !== "info" && !known.has(finding.code + finding.clause);
  const taken = (answer) => {
    setKnown(new Set(job.findings.map(({ code, clause }) => code + clause)));
    if (answer.step) play(outcomeOf(answer.step).sound);
    if (answer.step?.state !== "open") choose(chosen.group ? { group: chosen.group } : undefined);
    show(answer.job);
    // On a phone the outcome, the question and the keypad fit only once the headings have gone by.
    if (innerWidth < 720) requestAnimationFrame(() => document.querySelector(".outcome")?.scrollIntoView());
    else scrollTo(0, 0);
  };
  return html`${job.last_step && html`<${LastStep} step=${job.last_step} />`}
    <${Findings} findings=${job.findings.filter(isNews)} />
    ${step
      ? html`<${drawings.cardFor?.(job, step) || StepCard} key=${step.key} job=${job} step=${step} names=${names} Sketch=${drawings.Sketch}
          FormAid=${drawings.FormAid} Coach=${Coach} onTaken=${taken} />`
      : html`<section class="card stack" id="finished">
          <h2>${t("All measurements are done", "测量已全部完成")}</h2>
          ${Coach && html`<${Coach} job=${job} />`}
          <a class="button primary big" href="#/jobs/${job.id}/results">${t("See the results", "查看结果")}</a>
          <a class="button big" href="#/jobs/${job.id}/paper">${t("Sign and issue", "签字并签发")}</a>
        </section>`}
    <${OtherSteps} steps=${others.toReversed().sort((a, b) => near(b) - near(a))}
      onChoose=${({ key, group }) => (choose({ key, group: group ?? undefined }), scrollTo(0, 0))} />
    ${drawings.Panel && html`<${drawings.Panel} job=${job} />`}
    <${Findings} findings=${job.findings.filter((finding) => !isNews(finding))} />`;
}

export function JobScreen({ id, tab = "", kinds }) {
  const [ticking, setTicking] = useState(false);
  const concerns = (event) => event.job === id || ["instrument.registered", "instrument.corrected"].includes(event.kind);
  const { data: job, problem, show } = useGet(`/jobs/${id}`, { when: concerns, everyMs: ticking && TICK_MS });
  const { drawings, failure } = useDrawings(job?.kind);
  // The drawings decide which card a step gets, so nothing is asked before they are here.
  if (!job || !drawings) return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;
  const ticks = !atOffice() && (job.open_steps.some((step) => step.wait_s > 0) || !!drawings.ticks?.(job));
  if (ticks !== ticking) setTicking(ticks);
  const kind = kinds.find((each) => each.kind === job.kind);
  const tabs = {
    "": [t("Measure", "测量"), html`${failure}<${Work} job=${job} drawings=${drawings} show=${show} />`],
    results: [t("Results", "结果"), html`<${Findings} findings=${job.findings} /><${Results} job=${job} />`],
    paper: [t("Sign", "签发"), html`<${Paper} job=${job} />`],
    history: [t("History", "记录"), html`<${History} job=${job} />`],
    setup: [t("Setup", "设置"), html`<${Amend} job=${job} kind=${kind} />`],
  };
  if (atOffice()) {
    delete tabs[""], delete tabs.setup;
    if (!Object.hasOwn(tabs, tab)) tab = "results";
  }
  const faults = job.findings.filter(({ severity }) => severity !== "info").length;
  return html`<div class="job-head">
      <h1><${Verbatim}>${job.name}<//> <${Verdict} passed=${job.passed} /></h1>
      <nav class="tabs" aria-label=${pick(kind, "title")}>
        ${Object.entries(tabs).map(([name, [title]]) => html`<a href="#/jobs/${id}/${name}" aria-current=${name === tab && "page"}>
          ${title}${name === "results" && faults > 0 && html`<span class="badge warn">${faults}</span>`}
        </a>`)}
      </nav>
    </div>
    <${LifeBanner} job=${job} tab=${tab}>${(Object.hasOwn(tabs, tab) ? tabs[tab] : tabs[""])[1]}<//>`;
}
