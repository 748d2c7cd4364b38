// The one next step: what to measure, where, and one button.
import { post, postNow, useGet, useHealth } from "../core/api.js";
import { Fields, OtherProblem, useForm } from "../core/form.js";
import { asGiven, clock, unit } from "../core/format.js";
import { clause, pick, t } from "../core/i18n.js";
import { isEmpty, isNumeric } from "../core/schema.js";
import { play } from "../core/sound.js";
import { html, useEffect, useLayoutEffect, useRef, useState } from "../core/ui.js";
import { Dialog, Findings, Fold, Verbatim } from "../core/widgets.js";
import { Keypad } from "./keypad.js";
import { measuredText } from "./outcome.js";
import { draftOf } from "./place.js";
import { ahead, claim, holding, isHolding } from "./type-ahead.js";

const SHOT_FIELDS = ["hz_deg", "zenith_deg", "distance_mm"];
export const RARE_FIELDS = ["instrument", "unsupported_tape"];
// For this long, a press with nothing typed is taken for the second half of a double one.
const QUIET_AFTER_PRESS_MS = 600;
const QUIET_AFTER_ANSWER_MS = 250;

/** Enter submits from anywhere but a control of its own, since a foot switch is a keyboard with that one key. */
function useKeys(element) {
  useLayoutEffect(() => {
    const onKey = (event) => {
      if (document.querySelector("dialog[open]") || event.isComposing || event.ctrlKey || event.metaKey) return;
      if (event.key === "Enter" && !event.target.closest("button:not([type=submit], .cell[aria-current=true]), a, summary, select")) {
        event.preventDefault();
        const field = event.target.matches(".cell") && element.current.querySelector(".answer[data-form] :is(input, select)");
        field ? field.focus() : element.current.requestSubmit();
      } else if (/^[\d.-]$/.test(event.key) && !event.target.closest("input, select")) {
        element.current.querySelector(".display, input[type=text]")?.focus();
      }
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
}

function Wait({ seconds }) {
  const waited = useRef(false);
  useEffect(() => {
    if (waited.current && seconds <= 0) play("due");
    waited.current = seconds > 0;
  }, [seconds > 0]);
  return seconds > 0 && html`<p class="notice warn wait live" role="timer">${t("Wait. Going early is noted", "请等待，提前将被记录")} <b>${clock(seconds)}</b></p>`;
}

function buttonWords(step, reads) {
  if (step.wait_s > 0) return t("Go early", "提前进行");
  if (reads) return html`${t("Read", "读取")} <${Verbatim}>${step.instrument}<//>`;
  return step.type === "form" ? t("Confirm", "确认") : t("Enter", "录入");
}

/** What was measured elsewhere. It stands beside the reading, and is never put into it. */
function Expected({ step, fields }) {
  const values = Object.entries(step.expected ?? {}).filter(([, value]) => typeof value === "number");
  const words = ([name, value]) => {
    const field = step.type === "form" && fields.find((each) => each.name === name);
    return field ? `${pick(field, "title")} ${asGiven(value)}` : `${asGiven(value)} ${unit(name)}`;
  };
  return values.length > 0 && html`<span class="expected">${t("Expected", "预期值")} <b>${values.map(words).join(" · ")}</b>
    <small> <${Verbatim}>${pick(step, "expected_from")}<//></small></span>`;
}

/** Lies over the question, so that the keypad does not move under a finger. */
function Overtaken({ step, hand, typed }) {
  const what = hand.isGone ? t("This step was removed meanwhile", "这一步已被删除")
    : { done: step.source ? t("Filled meanwhile by pasting or copying", "这一步已通过粘贴或沿用填入") : t("Done meanwhile on another tablet", "这一步已由另一台平板完成"), skipped: t("Skipped meanwhile on another tablet", "这一步已由另一台平板跳过") }[step.state]
      ?? pick(step, "needs") ?? t("This step has changed meanwhile", "这一步已有更改");
  return html`<div class="notice warn stack overtaken" role="alert">
    <p><span class="muted">${pick(step, "title")}</span><br /><b>${what}</b> ${measuredText(step.value)}</p>
    ${typed && html`<p>${t("What you typed is kept below, and is not stored.", "您输入的内容仍在下方，尚未保存。")}</p>`}
    <div class="row">
      ${!hand.isGone && html`<button type="button" onClick=${() => hand.open(step.key)}>${t("Look at it", "查看")}</button>`}
      <button type="button" class="primary" id="move-on" onClick=${hand.moveOn}>${t("Go on", "下一步")}</button>
    </div>
  </div>`;
}

function AskFirst({ words: [question, why, no, yes], onYes, onClose }) {
  return html`<${Dialog} title=${question} onClose=${onClose}>
    <p class="notice warn">${why}</p>
    <button type="button" class="primary big" onClick=${onClose}>${no}</button>
    <button type="button" id="go-early" onClick=${() => (onClose(), onYes())}>${yes}</button>
  <//>`;
}

// Across cards, since the second half of a double press finds the next one.
let quietUntil = 0;

export function StepCard({ job, step, hand, drawings: { Sketch, FormAid, Shortcuts, askFirst }, Coach }) {
  const path = `/jobs/${job.id}/steps/${hand.key}`;
  const draft = draftOf(job.id, hand.key);
  const form = useForm({ schema: step.form, initial: step.suggested, draft });
  const [asking, setAsking] = useState(false);
  const [, redraw] = useState();
  const element = useRef();
  useKeys(element);
  const main = ["reading", "length"].includes(step.type) && form.fields.find(isNumeric);
  const measured = main ? [main.name] : step.type === "shot" ? SHOT_FIELDS : [];
  const typed = () => measured.some((name) => !isEmpty(form.current()[name]));
  const others = form.fields.filter((field) => field !== main);
  // A value typed in place of a wired instrument came from another one, which must be named.
  const asked = (name) => step.type === "form" || !RARE_FIELDS.includes(name) || (name === "instrument" && step.wired && typed());
  const usual = others.filter(({ name }) => asked(name));
  const isTouched = () => form.touched().some((name) => !RARE_FIELDS.includes(name));
  const isQuiet = () => performance.now() < quietUntil && !isTouched();
  const quiet = isQuiet();
  useEffect(() => {
    const timer = quiet && setTimeout(() => redraw({}), quietUntil - performance.now() + 1);
    return () => clearTimeout(timer);
  });

  async function send() {
    const [body, before, isTyped] = [form.body(), form.current(), typed()];
    if (!isTyped && measured.length && !step.wired && !body.instrument) throw { detail: "Type the reading first", detail_zh: "请先输入读数" };
    // The outbox holds the value from here on. Left in the field too, it could pass for the repeat.
    if (isTyped) form.set(Object.fromEntries(measured.map((name) => [name, ""])));
    const pressedAt = performance.now();
    const taken = await (isTyped ? post : postNow)(path, body).catch((problem) => {
      if (isTyped) form.set(before);
      throw problem;
    });
    quietUntil = Math.max(pressedAt + QUIET_AFTER_PRESS_MS, performance.now() + QUIET_AFTER_ANSWER_MS);
    if (!isTyped || taken.step?.state !== "open") form.clear();
    return hand.taken(taken);
  }

  const take = () => holding(async () => {
    let wentWell = false;
    await form.run(() => send().then((well) => (wentWell = well), (problem) => (play("fail"), Promise.reject(problem))));
    return wentWell;
  });
  const question = askFirst?.(job, step);
  const submit = (event) => {
    event?.preventDefault();
    if (hand.sending || isHolding() || isQuiet()) return;
    if (hand.isOvertaken) return isTouched() ? play("fail") : hand.moveOn();
    return question ? setAsking(true) : take();
  };
  useLayoutEffect(() => {
    // Digits have no place on a form.
    if (!ahead.value?.text || isHolding() || !measured.length) return;
    const [text, isEntered] = claim();
    if (text) form.set({ [measured[0]]: text });
    if (isEntered) submit();
  });
  const first = step.repeat?.first_mm ?? null;
  const busy = !!form.busy || hand.sending;
  const button = html`<button type="submit" class="big ${step.wait_s > 0 ? "" : "primary"}" disabled=${busy}
    aria-disabled=${quiet} aria-busy=${busy}>${buttonWords(step, step.wired && measured.length && !typed())}</button>`;
  const asKey = main && !step.wired;
  const expected = html`<${Expected} step=${step} fields=${form.fields} />`;
  const can = hand.cell.actions ?? (step.optional ? [] : ["skip"]);
  const skip = { body: { action: "skip", key: step.key }, named: step };
  return html`<form class="card step stack" ref=${element} data-step=${step.key} data-waiting=${isHolding() ? "" : undefined}
      data-seq=${hand.last?.seq ?? 0} novalidate onSubmit=${submit}>
    <div class="question-side">
      <div class="ask stack">
        <p class="muted">${step.group && html`<${Verbatim}>${pick(step, "group")}<//> · `}${clause(step.clause)}</p>
        <h2 aria-live="polite">${pick(step, "title")}</h2>
        ${hand.detour && html`<p class="notice warn" id="detour"><b>${pick(hand.detour, "title")}</b><br />${pick(hand.detour, "needs")}</p>`}
        ${step.skip_reason && html`<p class="notice warn">${t("Skipped, but it can still be done: ", "已跳过，仍可补测：")}<${Verbatim}>${step.skip_reason}<//></p>`}
        <p>${pick(step, "instruction")}</p>
        ${Sketch && html`<${Sketch} job=${job} step=${step} hand=${hand} />`}
        ${Coach && html`<${Coach} job=${job} step=${step} hand=${hand} suggest=${form.set} />`}
      </div>
      ${hand.isOvertaken && !hand.isLed && html`<${Overtaken} step=${step} hand=${hand} typed=${isTouched()} />`}
    </div>
    <div class="answer stack" data-form=${step.type === "form" ? "" : undefined}>
      <${Wait} seconds=${step.wait_s} />
      ${step.repeat && html`<p class="attempt">
        ${first === null ? t("Reading 1 of 2", "第 1 次读数（共 2 次）") : t(`Reading 2 of 2. The first was ${asGiven(first)} mm`, `第 2 次读数。第 1 次为 ${asGiven(first)} mm`)}
      </p>`}
      ${main && step.wired && button}
      ${main ? html`<${Keypad} form=${form} field=${main} aside=${expected} placeholder=${asKey ? "" : t("or type it", "或手工输入")}>${asKey ? button : html`<i />`}<//>` : expected}
      ${FormAid && html`<${FormAid} job=${job} step=${step} form=${form} />`}
      ${usual.length > 0 && html`<${FieldsWithInstruments} form=${form} fields=${usual} />`}
      <${OtherProblem} form=${form} fields=${usual} />
      ${!main && button}
      ${hand.isKeyInDoubt && html`<p class="notice warn stack" role="alert">
        ${t("A value came from the instrument's key, and was not entered: another tablet waits for it too.", "仪器按键发来的读数未录入：另一台平板也在等待该仪器。")}
        <button type="button" id="claim-key" onClick=${hand.claimKey}>${t("Send its values to this tablet", "将其读数发到本机")}</button>
      </p>`}
      <div class="row asides">
        <a class="button narrow-only" href="#/jobs/${job.id}/sheet">▦ ${t("Sheet", "表格")}</a>
        ${Shortcuts && html`<${Shortcuts} job=${job} step=${step} hand=${hand} />`}
        ${can.includes("skip") && html`<button type="button" id="skip" onClick=${() => hand.ask(skip)}>${t("Skip…", "跳过…")}</button>`}
        ${can.includes("void") && html`<button type="button" onClick=${() => hand.ask({ cell: step.key })}>${t("Change…", "更改…")}</button>`}
      </div>
      <${Findings} findings=${hand.cell.findings ?? []} />
      ${usual.length < others.length && html`<${Fold} title=${t("More options", "更多选项")}>
        <${FieldsWithInstruments} form=${form} fields=${others.filter(({ name }) => !asked(name))} />
      <//>`}
    </div>
    ${asking && question && html`<${AskFirst} words=${question} onYes=${take} onClose=${() => setAsking(false)} />`}
  </form>`;
}

export function FieldsWithInstruments({ form, fields }) {
  const registered = useGet(fields.some(({ name }) => name === "instrument") && "/register").data?.items ?? [];
  const names = new Set([...(useHealth()?.instruments ?? []), ...registered].map(({ name }) => name));
  if (form.values.instrument) names.add(form.values.instrument);
  return html`<${Fields} form=${form} fields=${fields} choices=${{ instrument: [...names].map((name) => [name, name]) }} />`;
}
