// The controls of a car's sheet. A reading is never filled in beforehand, nor a checklist answered.
import { asGiven } from "../core/format.js";
import { pick, t } from "../core/i18n.js";
import { html, store } from "../core/ui.js";
import { Findings, Verbatim } from "../core/widgets.js";
import { Answers } from "./conditions.js";
import { apartMm, controlsOf, headingAndPlace, NO_TABLE_NUMBER, TABLE_NUMBER } from "./sheet-draft.js";

/** @typedef {import("./sheet-draft.js").Step} Step */
/**
 * @typedef {object} Sheet
 * @property {import("./sheet-draft.js").Draft} draft
 * @property {(control: string, value: string | boolean) => void} set
 * @property {(control: string) => unknown} problemAt
 * @property {import("./model.js").Finding[]} findings
 */

const showsHow = store(true, "sheet-shows-how");

/** @param {{ sheet: Sheet, name: string, label: unknown, value?: string | null, text?: boolean }} properties */
function Box({ sheet, name, label, value, text }) {
  const problem = sheet.problemAt(name);
  /** @param {{ target: HTMLInputElement }} event */
  const type = ({ target }) => sheet.set(name, target.value);
  return html`<label class="field"><span>${label}</span>
    <input type="text" name=${name} value=${sheet.draft[name] ?? value ?? ""} inputmode=${text ? "text" : "decimal"}
      enterkeyhint="next" autocomplete="off" aria-invalid=${!!problem} onInput=${type} /></label>`;
}

/** @param {{ label: unknown, children: unknown }} properties */
const Stored = ({ label, children }) =>
  html`<div class="field"><span>${label}</span><b class="stored">${children}</b></div>`;

/** @param {{ sheet: Sheet, step: Step }} properties */
function Pair({ sheet, step }) {
  const [first = "", second = ""] = controlsOf(step);
  const place = headingAndPlace(step)[1];
  const storedMm = step.repeat?.first_mm ?? null;
  const firstLabel = `${place} ${t("1st", "第 1 次")}`;
  return html`${storedMm !== null && html`<${Stored} label=${firstLabel}>${asGiven(storedMm)}<//>`}
    ${(storedMm === null || !!sheet.draft[first]) && html`<${Box} sheet=${sheet} name=${first} label=${firstLabel} />`}
    <${Box} sheet=${sheet} name=${second} label="${place} ${t("2nd", "第 2 次")}" />`;
}

/** @param {{ sheet: Sheet, step: Step }} properties */
function Measure({ sheet, step }) {
  const label = headingAndPlace(step)[1] || t("Mean", "平均值");
  if (step.state === "skipped") return html`<${Stored} label=${label}>${t("Skipped", "已跳过")}<//>`;
  if (step.value)
    return html`<${Stored} label=${label}>✓ ${asGiven(step.value.value_mm ?? step.value.distance_mm)}<//>`;
  // A value typed for a wired instrument must name another one, which only the full job asks for.
  if (step.wired)
    return html`<${Stored} label=${label}><small>${t("Wired: read it in the full job", "由仪器读取，请进入完整作业")}</small><//>`;
  if (step.type === "length") return html`<${Pair} sheet=${sheet} step=${step} />`;
  return html`<${Box} sheet=${sheet} name=${controlsOf(step)[0]} label=${label} />`;
}

/** @param {{ sheet: Sheet, step: Step }} properties */
function FailedPair({ sheet, step }) {
  const { repeat } = step;
  if (!repeat || step.state !== "open") return null;
  const [limit, typedMm, failed] = [repeat.tolerance_mm, apartMm(step, sheet.draft), repeat.pairs.at(-1)];
  const isTypedApart = typedMm !== undefined && typedMm > limit;
  if (!isTypedApart && !(failed && repeat.status === "remeasure")) return null;
  const apart = asGiven(isTypedApart ? typedMm : failed?.difference_mm);
  const pair = isTypedApart ? "" : `${failed?.values_mm.map(asGiven).join(", ")} mm: `;
  return html`<p class="notice bad" role="alert" data-failed-pair=${step.key}>${headingAndPlace(step)[1]} ${pair}
    ${t(`${apart} mm apart, limit ${limit}.`, `相差 ${apart} mm，限 ${limit} mm。`)}${" "}
    <b>${isTypedApart ? t("Save, then measure both again.", "请保存后重测两次。") : t("Measure both again.", "请重测两次。")}</b></p>`;
}

/** @param {{ sheet: Sheet, steps: Step[] }} properties */
function Remarks({ sheet, steps }) {
  const keys = steps.map(({ key }) => key);
  const problem = steps.flatMap(controlsOf).map(sheet.problemAt).find(Boolean);
  return html`${!!problem && html`<p class="notice bad" role="alert">${pick(problem, "detail")}</p>`}
    ${steps.map((step) => html`<${FailedPair} sheet=${sheet} step=${step} />`)}
    <${Findings} findings=${sheet.findings.filter(({ cell }) => keys.includes(cell))} />`;
}

/**
 * A group's lengths each have their own, and its single readings share one.
 * @param {Step} step
 */
const instructionOf = (step) =>
  [step.type === "length" && headingAndPlace(step)[1], pick(step, "instruction")].filter(Boolean).join(t(": ", "："));

/** @param {{ sheet: Sheet, steps: Step[] }} properties */
export function Readings({ sheet, steps }) {
  /** @type {Map<string, Step[]>} */
  const groups = new Map();
  for (const step of steps)
    groups.set(headingAndPlace(step)[0], [...(groups.get(headingAndPlace(step)[0]) ?? []), step]);
  const how = showsHow.use();
  /** @param {Step[]} group */
  const instructions = (group) => new Set(group.filter(({ state }) => state === "open").map(instructionOf));
  const toggle = () => {
    showsHow.set(!how);
  };
  const blocks = [...groups].map(
    ([heading, group]) => html`<div class="stack" role="group" aria-label=${heading} key=${group[0]?.key}>
      <h3>${heading} <small class="muted">mm</small></h3>
      ${how && [...instructions(group)].map((text) => html`<small class="muted">${text}</small>`)}
      <div class="boxes">${group.map((step) => html`<${Measure} key=${step.key} sheet=${sheet} step=${step} />`)}</div>
      <${Remarks} sheet=${sheet} steps=${group} />
    </div>`,
  );
  return html`<div class="car-head"><h2>${t("Readings", "读数")}</h2>
    <button type="button" onClick=${toggle}>${how ? t("Hide instructions", "隐藏说明") : t("Show instructions", "显示说明")}</button></div>${blocks}`;
}

/** @param {{ sheet: Sheet, step: Step, schema: any }} properties */
export function Fittings({ sheet, step, schema }) {
  if (step.state !== "open")
    return step.value
      ? html`<${Answers} schema=${schema} answers=${step.value} unmetTone="bad" />`
      : t("Skipped", "已跳过");
  const names = Object.keys(step.form.properties).map((name) => `${step.key}:${name}`);
  const left = names.filter((name) => sheet.draft[name] === undefined).length;
  return html`${Object.values(step.form.properties).map((field, at) => {
    const name = names[at] ?? "";
    return html`<fieldset class="field question"><legend>${pick(field, "title")}</legend>
      <div class="options">${[true, false].map(
        (answer) => html`<label><input type="radio" class="unseen" name=${name} value=${String(answer)}
          checked=${sheet.draft[name] === answer} onClick=${() => sheet.set(name, answer)} />${answer ? t("Yes", "是") : t("No", "否")}</label>`,
      )}</div>
    </fieldset>`;
  })}
    <p class="muted ${left > 0 && left < names.length ? "" : "hidden"}">${t("It is saved once every item is answered.", "各项全部作答后才会保存。")}</p>`;
}

/** @param {{ sheet: Sheet, step: Step, listed: string | null }} properties */
export function TableNumber({ sheet, step, listed }) {
  const title = pick(step, "title");
  if (step.state !== "open")
    return html`<${Stored} label=${title}><${Verbatim}>${step.value?.volume_table_number ?? "–"}<//><//>`;
  const label =
    listed && sheet.draft[TABLE_NUMBER] === undefined ? t(`${title}, from the list`, `${title}（来自清单）`) : title;
  const none = !!sheet.draft[NO_TABLE_NUMBER];
  const isBlank = !String(sheet.draft[TABLE_NUMBER] ?? listed ?? "").trim();
  const problem = sheet.problemAt(TABLE_NUMBER);
  return html`<div class="boxes">
      <${Box} text sheet=${sheet} name=${TABLE_NUMBER} label=${label} value=${listed} />
      <button type="button" id="no-table-number" disabled=${!isBlank} aria-pressed=${none && isBlank}
        onClick=${() => sheet.set(NO_TABLE_NUMBER, true)}>${t("It has none", "无表号")}</button>
    </div>
    ${!!problem && html`<p class="notice bad" role="alert">${pick(problem, "detail")}</p>`}`;
}
