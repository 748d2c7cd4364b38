// One car on one sheet: its conditions, its checklist, its typed readings and its table number.
import { ask, get, outbox, post } from "../core/api.js";
import { Form, textSchema } from "../core/form.js";
import { pick, t } from "../core/i18n.js";
import { play } from "../core/sound.js";
import { html, store, useEffect, useLayoutEffect, useRef, useState } from "../core/ui.js";
import { Findings, HeldNotice, isDoubt, isHeld } from "../core/verdicts.js";
import { Action, Fold, Loading, Problem, useWork, Verbatim } from "../core/widgets.js";
import { DoubtActs, DoubtsInFront, identityOf } from "../doubts/in-front.js";
import { CarConditions } from "./conditions.js";
import { addressOf, CarBadges, MainFigures, Plate, useAnswer } from "./model.js";
import { cellsOf, keepDraft, keptDraft } from "./sheet-draft.js";
import { Fittings, Readings, TableNumber } from "./sheet-fields.js";

/** @typedef {import("./model.js").Batch} Batch */
/** @typedef {import("./model.js").Car} Car */
/** @typedef {import("./model.js").Finding} Finding */
/** @typedef {import("./sheet-draft.js").Step} Step */
/** @typedef {import("./sheet-draft.js").Draft} Draft */

const DOUBLE_ENTER_MS = 500;
const NOT_A_NUMBER = { detail: "Type a number, such as 1234.5", detail_zh: "请输入数字，如 1234.5" };
const NOTHING_TYPED = { detail: "Nothing new is filled in.", detail_zh: "没有可保存的新内容。" };
const REASON = textSchema({ reason: ["Reason", "原因"] });
/** The job whose draft a refusal has just put back, perhaps long after its sheet was left and opened again. */
const handedBack = store({ job: "" });

/** Enter moves to the next box, and from the last to Save. The second of a double Enter does nothing. */
function useEnterMovesOn() {
  const movedAt = useRef(Number.NEGATIVE_INFINITY);
  return {
    onInput: () => {
      movedAt.current = Number.NEGATIVE_INFINITY;
    },
    /** @param {KeyboardEvent & { target: HTMLElement, currentTarget: HTMLElement }} event */
    onKeyDown(event) {
      if (event.key !== "Enter" || event.isComposing) return;
      const isDouble = event.repeat || event.timeStamp - movedAt.current < DOUBLE_ENTER_MS;
      if (isDouble || event.target.matches("input")) event.preventDefault();
      if (isDouble || !event.target.matches("input")) return;
      movedAt.current = event.timeStamp;
      const stops = /** @type {HTMLElement[]} */ ([
        ...event.currentTarget.querySelectorAll("input[type=text], [type=submit]"),
      ]);
      const next = stops.find((stop) => event.target.compareDocumentPosition(stop) & Node.DOCUMENT_POSITION_FOLLOWING);
      next?.focus({ preventScroll: true });
      next?.scrollIntoView({ block: "center" });
    },
  };
}

/** @param {{ car: Car, steps: Step[], onStored: (isInDoubt: boolean) => Promise<unknown> }} properties */
function Entries({ car, steps, onStored }) {
  const path = `/jobs/${car.job}`;
  const [, redraw] = useState({});
  // A ref, because Enter can arrive before the last digit has been drawn.
  const draft = useRef(keptDraft(car.job));
  const [foreseen, setForeseen] = useState(/** @type {Finding[]} */ ([]));
  const [asked, answered] = [useRef(0), useRef(0)];
  const top = useRef(/** @type {HTMLElement | null} */ (null));
  const { busy, problem, run } = /** @type {any} */ (useWork());
  const returned = handedBack.use();
  const isWaiting = outbox.use().some((/** @type {{ path: string }} */ item) => item.path === `${path}/changes`);
  const fittingsForm = useAnswer(`${path}/steps/fittings`).data?.step.form;
  /** @param {Draft} values */
  const replace = (values) => {
    draft.current = values;
    keepDraft(car.job, values);
    redraw({});
  };
  useEffect(() => {
    if (returned.job === car.job) replace({ ...keptDraft(car.job), ...draft.current });
  }, [returned]);
  useLayoutEffect(() => {
    if (!busy)
      top.current?.querySelector("[aria-invalid=true], [data-failed-pair]")?.scrollIntoView({ block: "center" });
  }, [busy]);
  const read = () => cellsOf(steps, draft.current, car.listed_table_number);

  /** What saving would find, asked whenever a box is left. It stores nothing. */
  const foresee = async () => {
    const mine = ++asked.current;
    const cells = read().made.map(({ cell }) => cell);
    const none = { findings: [] };
    const answer =
      cells.length > 0 ? await ask(`${path}/consequences`, { action: "enter", cells }).catch(() => none) : none;
    // Not only the last answer, or whoever types faster than they come would hear of no doubt.
    if (mine <= answered.current) return;
    answered.current = mine;
    setForeseen(answer.findings);
  };
  const save = async () => {
    const { made, notNumbers } = read();
    if (notNumbers.length > 0) throw { ...NOT_A_NUMBER, controls: notNumbers };
    if (made.length === 0) throw NOTHING_TYPED;
    // The outbox keeps the request over a reload. A draft beside it would invite sending it again.
    const whole = draft.current;
    const sent = made.flatMap(({ controls }) => controls);
    const rest = Object.fromEntries(
      Object.entries(whole).filter(([name, value]) => !sent.includes(name) && value !== ""),
    );
    keepDraft(car.job, rest);
    let changed;
    try {
      changed = await post(`${path}/changes`, { action: "enter", cells: made.map(({ cell }) => cell) });
    } catch (/** @type {any} */ refusal) {
      keepDraft(car.job, { ...whole, ...keptDraft(car.job) });
      handedBack.set({ job: car.job });
      const controls = made[Number(/^cells\[(\d+)\]/.exec(refusal.field)?.[1])]?.controls;
      throw { ...refusal, controls };
    }
    answered.current = asked.current;
    await onStored(changed.findings.some(isDoubt)).catch(() => {});
    draft.current = rest;
    setForeseen([]);
  };
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    run(save);
  };

  const stepOf = (/** @type {string} */ key) => steps.find((step) => step.key === key);
  const measures = steps.filter((step) => step.type !== "form" && (!step.optional || step.value));
  /** @type {(one: Finding, other: Finding) => boolean} */
  const isSame = (one, other) => one.code === other.code && identityOf(one) === identityOf(other);
  /** @type {Finding[]} */
  const unsaved = foreseen
    .filter((each) => !car.findings.some((known) => isSame(known, each)))
    .map((each) => ({ ...each, isUnsaved: true }));
  const findings = [...car.findings, ...unsaved];
  /** @type {(finding: Finding, follows: Finding[], later?: unknown) => unknown} */
  const acts = (finding, follows, later) => {
    if (!unsaved.includes(finding))
      return html`<${DoubtActs} jobId=${car.job} finding=${finding} follows=${follows}>${later}<//>`;
    /** @type {HTMLInputElement | null | undefined} */
    const box = top.current?.querySelector(`input[name^="${finding.cell}:"]`);
    const retype = () => {
      box?.select();
      box?.scrollIntoView({ block: "center" });
    };
    return html`<p class="muted">${t("Not saved yet. To remeasure or confirm it, save first.", "尚未保存；如需重测或确认无误，请先保存。")}</p>
      <div class="row settles">${box && html`<button type="button" data-act="correct" onClick=${retype}>${t("Correct", "更正")}</button>`}${later}</div>`;
  };
  const confirmed = car.findings.filter(({ doubt }) => doubt?.reason);
  const plain = findings.filter((each) => !confirmed.includes(each) && each.bearing !== "follows");
  const sheet = {
    draft: draft.current,
    findings: plain,
    set: (/** @type {string} */ name, /** @type {string | boolean} */ value) =>
      replace({ ...draft.current, [name]: value }),
    problemAt: (/** @type {string} */ name) => problem?.controls?.includes(name) && problem,
  };
  const overtaken = Object.entries(draft.current).filter(
    ([name, value]) => !busy && value !== "" && stepOf(name.split(":")[0] ?? "")?.state !== "open",
  );
  const discard = () => {
    replace(
      Object.fromEntries(Object.entries(draft.current).filter(([name]) => !overtaken.some(([gone]) => gone === name))),
    );
  };
  const [fittings, number] = [stepOf("fittings"), stepOf("table_number")];
  const isOpen = steps.some(
    (step) => step.state === "open" && !step.optional && !step.wired && step.key !== "conditions",
  );
  // Outside the form, whose keys and submit would otherwise catch those of a doubt's dialogs.
  return html`<${DoubtsInFront} scope="${car.job}." findings=${findings} sticks acts=${acts} />
  <form class="stack" novalidate ref=${top} onSubmit=${submit} onChange=${foresee} ...${useEnterMovesOn()}>
    <fieldset class="stack bare" disabled=${busy || isWaiting}>
      <section class="card stack"><h2>${pick(fittings, "title")}</h2><${Fittings} sheet=${sheet} step=${fittings} schema=${fittingsForm} /></section>
      <section class="card stack">
        <${Readings} sheet=${sheet} steps=${measures} />
        <${TableNumber} sheet=${sheet} step=${number} listed=${car.listed_table_number} />
      </section>
    </fieldset>
    ${
      overtaken.length > 0 &&
      html`<div class="notice warn stack" id="overtaken">
        ${t("Typed here but not saved, because the step was done elsewhere or no longer applies:", "以下内容未保存，因该步骤已在别处完成或不再适用：")}
        ${overtaken.map(([name, value]) => {
          const step = stepOf(name.split(":")[0] ?? "");
          const shown =
            typeof value === "boolean" ? (value ? t("Yes", "是") : t("No", "否")) : html`<${Verbatim}>${value}<//>`;
          return html`<div>${step && pick(step, "title")} <b>${shown}</b></div>`;
        })}
        <button type="button" onClick=${discard}>${t("Discard", "放弃")}</button>
      </div>`
    }
    <${Findings} verdict=${car.verdict} findings=${plain.filter((each) => !unsaved.includes(each) && !isDoubt(each) && each.code !== "unfinished" && !measures.some(({ key }) => key === each.cell))} />
    <${Problem} problem=${problem} />
    ${isWaiting && html`<p class="notice plain" role="status">${t("Sending. It is kept on this tablet until it is stored.", "正在发送，保存成功前内容保留在本机。")}</p>`}
    ${isOpen && html`<button type="submit" id="save-sheet" class="primary big" disabled=${busy || isWaiting} aria-busy=${!!busy}>${t("Save", "保存")}</button>`}
  </form>
  <${Findings} findings=${confirmed} acts=${acts} />`;
}

/** @param {{ batch: Batch, car: Car, show: (batch: unknown) => void }} properties */
export function CarSheet({ batch, car, show }) {
  const path = `/jobs/${car.job}`;
  const { data, problem, show: showSteps } = useAnswer(`${path}/steps`, (event) => event.job === car.job);
  /** @type {Step[] | undefined} */
  const steps = data?.items;
  /** @param {boolean} isInDoubt */
  const onStored = async (isInDoubt) => {
    const fresh = await get(`${path}/steps`);
    showSteps(fresh);
    const hasFailed = fresh.items.some((/** @type {Step} */ step) => step.repeat?.status === "remeasure");
    // A doubt has a sound of its own.
    if (hasFailed || !isInDoubt) play(hasFailed ? "fail" : "pass");
  };
  const putAway = html`<div class="notice warn stack">
    <span>${car.life === "cancelled" ? t("Cancelled: ", "已取消：") : t("Archived", "已归档")}<${Verbatim}>${car.cancel_reason}<//></span>
    <${Action} id="restore-car" onClick=${() => post(`${path}/restore`)}>${t("Restore", "恢复")}<//>
  </div>`;
  const work =
    steps &&
    html`<${CarConditions} batch=${batch} car=${car} step=${steps.find(({ key }) => key === "conditions")} show=${show} />
      <${Entries} car=${car} steps=${steps} onStored=${onStored} />`;
  const back = html`<a class="button" href=${addressOf(batch)}>${t("‹ All cars", "‹ 全部车辆")}</a>`;
  const left =
    car.conditions === "stated"
      ? ""
      : t("The conditions are still to be confirmed, above.", "上方的检定条件尚未确认。");
  return html`<div class="car-head"><h1><${Verbatim}>${car.name}<//></h1>${back}</div>
    <${Plate} settings=${car.settings} liquid=${car.details.product} />
    ${car.repeats.map((repeat) => html`<a class="notice warn repeat" href="#/jobs/${repeat.job}">${pick(repeat, "message")}</a>`)}
    <${Problem} problem=${problem} />
    ${car.life === "active" ? (work ?? html`<${Loading} />`) : putAway}
    <section class="card stack" id="car-result" role="status">
      <div class="car-head"><b><${Verbatim}>${car.name}<//></b><${CarBadges} car=${car} /></div>
      <${MainFigures} car=${car} />
      ${isHeld(car) && car.next === "measurements" && html`<${HeldNotice} verdict=${car.verdict}>${t("This car cannot be signed. The others are not held up.", "本车不能签字，不影响其他车辆。")}<//>`}
      ${car.life === "active" && left && html`<p class="notice warn">${left}</p>`}
      ${back}
    </section>
    <div class="tiles">
      <a class="button" href="#${path}">${t("Full job: corrections, wired readings", "完整作业：更正、仪器读数")}</a>
      <a class="button" href="#${path}/setup">${t("Correct the number or the plate", "更正车号或铭牌数据")}</a>
    </div>
    ${
      car.life === "active" &&
      !car.issue &&
      html`<${Fold} title=${t("The car is not here", "此车未到场")}>
        <${Form} schema=${REASON} submit=${t("Cancel its job", "取消此车的作业")} onSubmit=${(/** @type {object} */ body) => post(`${path}/cancel`, body)} />
      <//>`
    }`;
}
