// The one next step: what to measure, where, and one button.
import { ask, online, outbox, post, postNow } from "../core/api.js";
import { Fields, OtherProblem, useForm } from "../core/form.js";
import { asGiven, clock } from "../core/format.js";
import { clause, pick, t } from "../core/i18n.js";
import { isEmpty, isNumeric } from "../core/schema.js";
import { play } from "../core/sound.js";
import { html, useEffect, useLayoutEffect, useRef } from "../core/ui.js";
import { Fold, Verbatim } from "../core/widgets.js";
import { Keypad } from "./keypad.js";

const SHOT_FIELDS = ["hz_deg", "zenith_deg", "distance_mm"];
const RARE_FIELDS = ["instrument", "unsupported_tape"];

/** Enter submits from anywhere but a control of its own, since a foot switch is a keyboard with that one key. */
function useKeys(element) {
  useLayoutEffect(() => {
    const onKey = (event) => {
      if (document.querySelector("dialog[open]") || event.isComposing || event.ctrlKey || event.metaKey) return;
      if (event.key === "Enter" && !event.target.closest("button:not([type=submit]), a, summary, select")) {
        event.preventDefault();
        if (!event.repeat) element.current.requestSubmit();
      } else if (/^[\d.-]$/.test(event.key) && !event.target.closest("input, select")) {
        element.current.querySelector(".display")?.focus();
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

export function StepCard({ job, step, names, Sketch, FormAid, Coach, onTaken }) {
  const path = `/jobs/${job.id}/steps/${step.key}`;
  const form = useForm({ schema: step.form, initial: step.suggested, draft: `${job.id}.${step.key}` });
  const element = useRef();
  useKeys(element);
  // An instrument's own key must fill the step that is on the screen.
  useEffect(() => void ask(`${path}/focus`).catch(() => {}), [online.use()]);
  const sending = outbox.use().some((item) => item.path === path);
  const main = ["reading", "length"].includes(step.type) && form.fields.find(isNumeric);
  const measured = main ? [main.name] : step.type === "shot" ? SHOT_FIELDS : [];
  const typed = () => measured.some((name) => !isEmpty(form.current()[name]));
  const others = form.fields.filter((field) => field !== main);
  // A value typed in place of a wired instrument came from another one, which must be named.
  const asked = (name) => step.type === "form" || !RARE_FIELDS.includes(name) || (name === "instrument" && step.wired && typed());
  const usual = others.filter(({ name }) => asked(name));
  const choices = { instrument: names.map((name) => [name, name]) };

  async function send() {
    const body = form.body();
    if (!typed()) {
      if (measured.length && !step.wired && !body.instrument) throw { detail: "Type the reading first", detail_zh: "请先输入读数" };
      const taken = await postNow(path, body);
      form.clear();
      return onTaken(taken);
    }
    // The outbox holds the value from here on. Left in the field too, it could pass for the repeat.
    const before = form.current();
    form.set(Object.fromEntries(measured.map((name) => [name, ""])));
    const taken = await post(path, body).catch((problem) => {
      form.set(before);
      throw problem;
    });
    if (taken.step?.state !== "open") form.clear();
    return onTaken(taken);
  }

  const submit = (event) => {
    event.preventDefault();
    if (!sending) form.run(() => send().catch((problem) => (play("fail"), Promise.reject(problem))));
  };
  const first = step.repeat?.first_mm ?? null;
  const button = html`<button type="submit" class="big ${step.wait_s > 0 ? "" : "primary"}" disabled=${form.busy || sending}
    aria-busy=${!!form.busy || sending}>${buttonWords(step, step.wired && measured.length && !typed())}</button>`;
  const asKey = main && !step.wired;
  return html`<form class="card step stack" ref=${element} data-step=${step.key} data-seq=${job.seq} novalidate onSubmit=${submit}>
    <div class="ask stack">
      <p class="muted">${step.group && html`<${Verbatim}>${pick(step, "group")}<//> · `}${clause(step.clause)}</p>
      <h2 aria-live="polite">${pick(step, "title")}</h2>
      <p>${pick(step, "instruction")}</p>
      ${Sketch && html`<${Sketch} job=${job} step=${step} />`}
      ${Coach && html`<${Coach} job=${job} step=${step} suggest=${form.set} />`}
    </div>
    <div class="answer stack">
      <${Wait} seconds=${step.wait_s} />
      ${step.repeat && html`<p class="attempt">
        ${first === null ? t("Reading 1 of 2", "第 1 次读数（共 2 次）") : t(`Reading 2 of 2. The first was ${asGiven(first)} mm`, `第 2 次读数。第 1 次为 ${asGiven(first)} mm`)}
      </p>`}
      ${main && step.wired && button}
      ${main && html`<${Keypad} form=${form} field=${main} placeholder=${asKey ? "" : t("or type it", "或手工输入")}>${asKey ? button : html`<i />`}<//>`}
      ${FormAid && html`<${FormAid} job=${job} step=${step} form=${form} />`}
      ${usual.length > 0 && html`<${Fields} form=${form} fields=${usual} choices=${choices} />`}
      <${OtherProblem} form=${form} fields=${usual} />
      ${!main && button}
      ${usual.length < others.length && html`<${Fold} title=${t("More options", "更多选项")}>
        <${Fields} form=${form} fields=${others.filter(({ name }) => !asked(name))} choices=${choices} />
      <//>`}
    </div>
  </form>`;
}
