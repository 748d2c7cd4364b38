// The guided card and the worksheet: side by side where there is room, else one of the two.
import { useGet, useHealth } from "../core/api.js";
import { pick, t } from "../core/i18n.js";
import { html, useEffect, useLayoutEffect, useRef, useState } from "../core/ui.js";
import { Findings, following, HeldNotice, isDoubt, isFault, isHeld } from "../core/verdicts.js";
import { Fold, Loading, Problem, Verbatim } from "../core/widgets.js";
import { DoubtActs, DoubtsInFront, identityOf, settingAddress, tankKeyOf } from "../doubts/in-front.js";
import { onDemand } from "../loading/on-demand.js";
import { asNew, cellsOf } from "../worksheet/order.js";
import { LastStep } from "./outcome.js";
import { concerning, usePlace } from "./place.js";
import { StepCard } from "./step.js";
import { giveUp, holdKey, isHolding, unplaced } from "./type-ahead.js";

// True of every section until its first few points are in, so no news.
const OF_ANY_NEW_SECTION = ["too-few-points", "outline-has-no-area"];

/** @typedef {import("./place.js").Json} Json */
/** @typedef {import("../core/verdicts.js").Finding} Finding */
/** @typedef {import("./place.js").Hand & { ask: (asked: Json) => void, part: string, isLed: boolean, setLed: (isLed: boolean) => void }} Hand */

const STEPS_IN_SIGHT = 4;
const DemoCoach = onDemand("demo/coach.js", "Coach");
const TankBar = onDemand("worksheet/bar.js", "TankBar");
const Grid = onDemand("worksheet/grid.js", "Grid");
const CellCard = onDemand("worksheet/cell.js", "CellCard");
const Asked = onDemand("worksheet/dialogs.js", "Asked");
const Starts = onDemand("worksheet/copy.js", "Starts");
const wide = matchMedia("(min-width: 1000px)");

/** @param {{ job: Json, hand: Hand, sheet?: import("../worksheet/order.js").Sheet }} properties */
function OtherSteps({ job, hand, sheet }) {
  const { step } = hand;
  /** @param {Json} other */
  const near = (other) => Number(other.group === step?.group);
  // Away from the guidance, only the worksheet knows how to end the table in hand.
  const end = cellsOf(sheet?.tables ?? []).find(({ cell, row }) => row && cell.key === step?.key)?.table.end;
  /** @type {Json[]} */
  const offered = job.open_steps.toReversed().sort((/** @type {Json} */ a, /** @type {Json} */ b) => near(b) - near(a));
  const steps = [...(end?.state === "open" && !hand.guided ? [end] : []), ...offered].filter(
    ({ key }, at, all) => key !== step?.key && all.findIndex((each) => each.key === key) === at,
  );
  /** @param {Json[]} some */
  const buttons = (some) =>
    html`<div class="tiles">${some.map(
      (each) => html`<button key=${each.key} data-choose=${each.key} onClick=${() => hand.open(each.key)}>
      ${each.group && html`<small class="muted"><${Verbatim}>${pick(each, "group")}<//></small>`}${pick(each, "title")}
    </button>`,
    )}</div>`;
  const more = steps.slice(STEPS_IN_SIGHT);
  return (
    steps.length > 0 &&
    html`<section class="stack">
      <h3 class="muted">${t("Or instead", "也可以")}</h3>
      ${buttons(steps.slice(0, STEPS_IN_SIGHT))}
      ${more.length > 0 && html`<${Fold} title=${t("More steps", "更多步骤")}>${buttons(more)}<//>`}
    </section>`
  );
}

/** @param {{ job: Json, hand: Hand, Coach: unknown }} properties */
function NothingInHand({ job, hand, Coach }) {
  const coach = Coach && html`<${Coach} job=${job} hand=${hand} />`;
  if (job.status !== "complete") {
    return html`<section class="card stack" id="nothing-due">
      <h2>${t("Nothing more is due here", "此处已没有待测项")}</h2>
      ${coach}
      <button class="primary big" onClick=${hand.follow}>${t("Go on with the job", "继续其余步骤")}</button>
    </section>`;
  }
  return html`<section class="card stack" id="finished">
    <h2>${t("All measurements are done", "测量已全部完成")}</h2>
    ${coach}
    ${isHeld(job) && html`<${HeldNotice} verdict=${job.verdict}>${t("It cannot be signed. Settle it before you leave.", "不能签字，请在离开现场前处理。")}<//>`}
    <a class="button primary big" href="#/jobs/${job.id}/results">${t("See the results", "查看结果")}</a>
    ${!isHeld(job) && html`<a class="button big" href="#/jobs/${job.id}/paper">${t("Sign and issue", "签字并签发")}</a>`}
  </section>`;
}

/** On a phone the outcome, the question and the keypad fit only once the headings have gone by. */
function showCard() {
  if (wide.matches) scrollTo(0, 0);
  else requestAnimationFrame(() => (document.querySelector(".outcome, .doubts") ?? document.body).scrollIntoView());
}

/** @param {{ job: Json, drawings: Json, part: string, onPart: (part: string) => void, wanted?: string, tab: string }} properties */
export function Work({ job, drawings, part, onPart, wanted, tab }) {
  const onMove = () => {
    if (location.hash.endsWith("/sheet")) location.hash = `#/jobs/${job.id}/`;
    showCard();
  };
  const [asked, ask] = useState(/** @type {Json | undefined} */ (undefined));
  const [isLed, setLed] = useState(false);
  // The card comes first. All else is fetched once it is drawn.
  const [isDrawn, setDrawn] = useState(false);
  const [isWide, setWide] = useState(wide.matches);
  /** @type {Json} */
  const { data: sheet } = useGet(
    isDrawn && `/jobs/${job.id}/worksheet?part=${part}`,
    /** @type {any} */ ({ when: concerning(job.id), keeps: true }),
  );
  /** @type {Hand} */
  const hand = {
    ...usePlace({ job, sheet, part, onPart, wanted, onMove: isLed ? () => {} : onMove }),
    ask,
    part,
    isLed,
    setLed,
  };
  const { step, last } = hand;
  useEffect(() => {
    const onWidth = () => setWide(wide.matches);
    setDrawn(true);
    wide.addEventListener("change", onWidth);
    addEventListener("keydown", holdKey, true);
    return () => {
      wide.removeEventListener("change", onWidth);
      removeEventListener("keydown", holdKey, true);
      giveUp();
    };
  }, []);
  // By now the card has had its chance to claim what was typed ahead.
  useLayoutEffect(() => {
    if (!isHolding()) giveUp();
  });
  const Own = step && hand.isEntering && drawings.cardFor?.(job, step);
  useEffect(() => {
    if (isLed) hand.guideTo(job.next_step);
  }, [isLed, job.seq]);
  // The demo may be heard to stop before its last entry is.
  const wasLed = useRef(false);
  useEffect(() => {
    if (wasLed.current && !isLed) hand.follow();
    wasLed.current = isLed;
  }, [isLed]);
  // Such a step is entered by the service itself.
  const [ownKey, setOwnKey] = useState("");
  if (Own && ownKey !== hand.key) setOwnKey(hand.key ?? "");
  useEffect(() => {
    if (hand.isOvertaken && ownKey === hand.key) hand.follow();
  }, [hand.isOvertaken]);

  const shared = { job, step, hand, Coach: useHealth()?.simulated && DemoCoach };
  const lost = unplaced.use();
  const card = () => {
    if (!step)
      return hand.visit || !(isHolding() || !isDrawn) ? html`<${NothingInHand} ...${shared} />` : html`<${Loading} />`;
    if (!hand.isEntering) return html`<${CellCard} key=${step.key} ...${shared} Sketch=${drawings.Sketch} />`;
    return html`<${Own || StepCard} key=${asNew(hand.key ?? "")} ...${shared} drawings=${drawings} />`;
  };
  const starts = sheet && html`<${Starts} job=${job} sheet=${sheet} hand=${hand} />`;
  const showsGrid = isWide || tab === "sheet";
  const showsCard = isWide || tab !== "sheet";
  // The short answer is ahead of the job, so a doubt is shown without waiting for the job.
  /** @type {Finding[]} */
  const ahead = job.seq < last?.seq ? (last?.findings ?? []) : [];
  /** @type {Finding[]} */
  const findings = [
    ...ahead,
    ...job.findings.filter(
      (/** @type {Finding} */ now) =>
        !ahead.some((each) => isSame(now, each) || (now.doubt && identityOf(now) === identityOf(each))),
    ),
  ];
  // Another tank's doubts must not move the keypad under this crew's fingers.
  const ours = findings.filter((each) => isDoubt(each) && ["", part, last?.part].includes(tankKeyOf(each.cell)));
  const inFront = [...ours, ...ours.flatMap((doubt) => following(doubt, findings))];
  /** @type {(finding: Finding, follows: Finding[], later?: unknown) => unknown} */
  const acts = (finding, follows, later) =>
    html`<${DoubtActs} jobId=${job.id} finding=${finding} follows=${follows} onActed=${hand.acted}>${later}<//>`;
  const doubts = html`<${DoubtsInFront} scope="${job.id}.${part}" findings=${inFront} sticks=${!showsCard} acts=${acts} />`;
  // One other new finding stands above the card, where it cannot be missed. More would push the keypad off the screen.
  const raised = findings.filter(
    (now) =>
      !isDoubt(now) &&
      (isFault(now) || (now.bearing === "to-do" && now.cell && !OF_ANY_NEW_SECTION.includes(now.code))) &&
      last?.findings?.some((/** @type {Finding} */ each) => isSame(now, each)),
  );
  const news = raised.toSorted((a, b) => Number(!!b.cell) - Number(!!a.cell)).slice(0, 1);
  const others = findings.filter((each) => !news.includes(each) && !inFront.includes(each));
  /** @param {string} cell */
  const onOpen = (cell) => {
    const setting = settingAddress(job.id, cell);
    if (setting) location.hash = setting;
    else hand.open(cell);
  };
  const shown = isLed ? job.last_step && { step: job.last_step } : last;
  const isStale = job.seq < last?.seq || job.part !== part || isHolding();
  return html`<div class="work" data-stale=${isStale ? "" : undefined}>
    ${job.kind.startsWith("ship-tank") && html`<div class="tank-bar">${sheet && html`<${TankBar} sheet=${sheet} part=${part} hand=${hand} findings=${job.findings} />`}</div>`}
    <div class="guide stack" hidden=${!showsCard}>
      ${shown && html`<${LastStep} last=${shown} ask=${ask} />`}
      ${showsCard && doubts}
      <${Findings} findings=${news} onOpen=${onOpen} />
      ${
        lost &&
        html`<p class="notice bad row spread" role="alert" id="unplaced">
          <span>${t("Typed ahead, and not stored: ", "提前输入的数值未保存：")}<b>${lost}</b></span>
          <button onClick=${() => unplaced.set("")}>${t("Understood", "知道了")}</button>
        </p>`
      }
      <${Problem} problem=${hand.problem} />
      ${hand.key === "tank.new" && starts}
      ${showsCard && card()}
      ${hand.key !== "tank.new" && starts}
      <${OtherSteps} job=${job} hand=${hand} sheet=${sheet} />
    </div>
    <div class="beside stack">
      ${!showsCard && doubts}
      ${!showsCard && html`<${Problem} problem=${hand.problem} />`}
      ${showsGrid && sheet && html`<${Grid} job=${job} sheet=${sheet} current=${step?.key} hand=${hand} />`}
      ${drawings.Panel && html`<${drawings.Panel} job=${job} hand=${hand} />`}
      <${Findings} findings=${others} verdict=${job.verdict} onOpen=${onOpen} acts=${acts} />
    </div>
    ${asked && html`<${Asked} key=${JSON.stringify(asked)} job=${job} sheet=${sheet} hand=${hand} asked=${asked} />`}
  </div>`;
}

/** @type {(one: Json, other: Json) => boolean} */
const isSame = (one, other) => ["code", "clause", "cell"].every((field) => one[field] === other[field]);
