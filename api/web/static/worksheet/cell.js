// A cell that takes no entry now: what it holds or waits for, and the three ways to change it.
import "./style.js";
import { asGiven, choice } from "../core/format.js";
import { clause, pick, t } from "../core/i18n.js";
import { fieldsAsked, fieldsOf, isEmpty } from "../core/schema.js";
import { play } from "../core/sound.js";
import { html, remember, remembered, useLayoutEffect, useRef, useState } from "../core/ui.js";
import { Badge, Findings, Verbatim } from "../core/widgets.js";
import { acts } from "../job/change.js";
import { measuredText } from "../job/outcome.js";
import { draftOf } from "../job/place.js";
import { marks, marksOf } from "./marks.js";

/** @typedef {import("../job/place.js").Json} Json */
/** @typedef {import("../job/work.js").Hand} Hand */

/** @type {(field: Json, value: any) => string} */
export function valueText(field, value) {
  if (isEmpty(value)) return "–";
  if (typeof value === "boolean") return value ? t("Yes", "是") : t("No", "否");
  if (Array.isArray(value)) return value.map((row) => Object.values(row).join(" / ")).join("; ");
  if (field.format === "file") return "✓";
  if (field.enum) return choice(value);
  return typeof value === "number" ? asGiven(value) : value;
}

/** @param {{ cell: Json }} properties */
export function CellValues({ cell: { step, typed } }) {
  const words = marks();
  /** @type {Json[]} */
  const fields = fieldsAsked(fieldsOf(step.form), typed[0] ?? {});
  const lines = fields
    .filter(({ name }) => typed.some((/** @type {Json} */ each) => !isEmpty(each[name])))
    .filter(({ name }) => name !== "unsupported_tape" || typed[0][name])
    .map((field) => {
      const values = typed.map((/** @type {Json} */ each) => valueText(field, each[field.name]));
      const shown = field.name === "value_mm" ? values : [...new Set(values)];
      return html`<div><dt>${pick(field, "title")}</dt><dd><${Verbatim}>${shown.join(" / ")}<//></dd></div>`;
    });
  const result = ["length", "reading"].includes(step.type) && measuredText(step.value);
  return html`<div class="row">
      ${result && html`<b class="cell-value">${result}</b>`}
      ${[step.state, ...marksOf(step)].map((mark) => html`<${Badge} tone=${mark === "done" ? "good" : "plain"}>${words[mark][1]}<//>`)}
    </div>
    ${step.skip_reason && html`<p><${Verbatim}>${step.skip_reason}<//></p>`}
    ${lines.length > 0 && html`<dl class="figures">${lines}</dl>`}
    ${
      measuredText(step.expected) &&
      html`<p class="expected">${words.expected[1]} <b>${measuredText(step.expected)}</b> <small><${Verbatim}>${pick(step, "expected_from")}<//></small></p>`
    }`;
}

/** @param {{ cell: Json, hand: Hand }} properties */
export function CellActs({ cell: { step, actions }, hand }) {
  /** @param {string} action */
  const button = (action) => {
    const asked =
      action === "correct" ? { cell: step.key, corrects: true } : { body: { action, key: step.key }, named: step };
    return html`<button type="button" class="act" data-act=${action} onClick=${() => hand.ask(asked)}>
      <b>${acts()[action]?.verb}</b><span>${acts()[action]?.meaning}</span>
    </button>`;
  };
  return ["correct", "remeasure", "skip", "void"].filter((action) => actions.includes(action)).map(button);
}

/** @param {{ job: Json, step: Json, hand: Hand, Coach: unknown }} properties */
export function CellCard({ job, step, hand, Coach }) {
  const cell = /** @type {Json} */ (hand.cell);
  const goOn = useRef(() => {});
  const [isTypedAt, setTypedAt] = useState(false);
  goOn.current = () => (isTypedAt ? play("fail") : step.needs_key ? hand.leadTo(step.key) : hand.moveOn());
  const draft = `draft.${draftOf(job.id, step.key)}`;
  // The draft under a tank's or a member's key is that of the next one to be added.
  const unsent = step.state === "done" && !draft.endsWith(".new") ? remembered(draft, {}) : {};
  useLayoutEffect(() => {
    /** @param {KeyboardEvent} event */
    const onKey = (event) => {
      const isTaken = /** @type {Element} */ (event.target).closest(
        "button:not(.cell[aria-current=true]), a, summary, input",
      );
      if (isTaken || document.querySelector("dialog[open]")) return;
      // A value typed at a cell that takes none must not vanish behind the Enter that follows it.
      if (/^\d$/.test(event.key)) setTypedAt(true);
      if (event.key !== "Enter") return;
      event.preventDefault();
      goOn.current();
    };
    addEventListener("keydown", onKey);
    return () => {
      removeEventListener("keydown", onKey);
      // Once seen, it must not come back as the reading when the cell is remeasured.
      if (Object.keys(unsent).length) remember(draft, undefined);
    };
  }, []);
  useLayoutEffect(() => setTypedAt(false), [JSON.stringify(cell.typed)]);
  const typed = fieldsOf(step.form)
    .filter((/** @type {Json} */ { name }) => !isEmpty(unsent[name]))
    .map((/** @type {Json} */ field) => valueText(field, unsent[field.name]));
  return html`<section class="card stack cell-card" data-shown=${step.key}>
    <p class="muted">${step.group && html`<${Verbatim}>${pick(step, "group")}<//> · `}${clause(step.clause)}</p>
    <h2 aria-live="polite">${pick(step, "title")}</h2>
    ${hand.isGone && html`<p class="notice warn">${t("This step was removed meanwhile", "这一步已被删除")}</p>`}
    ${step.needs ? html`<p class="notice warn">${pick(step, "needs")}</p>` : html`<${CellValues} cell=${cell} />`}
    ${typed.length > 0 && html`<p class="notice warn">${t("Typed here, and not stored: ", "本机已输入但未保存：")}<b><${Verbatim}>${typed.join(" · ")}<//></b></p>`}
    ${isTypedAt && html`<p class="notice bad" role="alert">${t("This cell takes no new value, so what you typed was not stored. Choose below.", "此格现在不能直接输入，刚才的输入未保存。请在下方选择。")}</p>`}
    <${Findings} findings=${cell.findings} />
    ${step.needs_key && html`<button type="button" class="primary big" id="lead" onClick=${() => hand.leadTo(step.key)}>${t("Do that first", "先做那一步")}</button>`}
    ${!hand.isGone && html`<${CellActs} cell=${cell} hand=${hand} />`}
    <div class="row asides">
      <a class="button narrow-only" href="#/jobs/${job.id}/sheet">▦ ${t("Sheet", "表格")}</a>
      <button type="button" id="move-on" class=${step.needs_key ? "" : "primary"} onClick=${hand.moveOn}>${t("Go on", "下一步")}</button>
    </div>
    ${Coach && html`<${Coach} job=${job} hand=${hand} />`}
  </section>`;
}
