// What a pasted table would do, and the questions that it leaves open.
import { pick, t } from "../core/i18n.js";
import { html } from "../core/ui.js";
import { Badge } from "../core/widgets.js";

/** @typedef {{ text: string, text_zh: string }} Words */
/** @typedef {Words & { name: string, answer: string | null, choices: (Words & { value: string })[] }} Question */
/** @typedef {Words & { row: number, state: "new" | "there" | "clash" | "left-out" }} Line */
/** @typedef {Words & { lines: Line[] }} Place */
/**
 * @typedef {object} Transcription
 * @property {Question[]} questions
 * @property {(Words & { heading: string })[]} columns
 * @property {Place[]} places
 * @property {Words[]} warnings
 * @property {Words[]} notes
 * @property {Words[]} to_do
 * @property {object[]} cells
 */

const states = () => ({
  clash: ["bad", t("Differs", "不一致")],
  "left-out": ["warn", t("Left out", "不导入")],
  new: ["good", t("New", "新增")],
  there: ["plain", t("Already there", "已有")],
});

/**
 * Buttons, not radios: an arrow key must not give an answer in passing.
 * @param {{ question: Question, answer?: string, onAnswer: (value: string) => void }} properties
 */
export function Asked({ question, answer, onAnswer }) {
  return html`<fieldset class="field paste-question ${answer ? "" : "notice warn"}" data-question=${question.name}>
    <legend>${pick(question, "text")}</legend>
    <div class="options">
      ${question.choices.map(
        (choice) => html`<button type="button" value=${choice.value} aria-pressed=${String(choice.value === answer)}
          onClick=${() => onAnswer(choice.value)}>${pick(choice, "text")}</button>`,
      )}
    </div>
  </fieldset>`;
}

/** @param {{ place: Place, open: boolean }} properties */
function PlaceLines({ place, open }) {
  const named = states();
  const counts = Object.entries(named).map(([state, [tone, name]]) => {
    const count = place.lines.filter((line) => line.state === state).length;
    return count > 0 && html` <${Badge} tone=${tone}>${name} ${count}<//>`;
  });
  return html`<details open=${open || place.lines.some((line) => line.state === "clash")}>
    <summary><span>${pick(place, "text")}${counts}</span></summary>
    <ul class="paste-lines">
      ${place.lines.map(
        (line) => html`<li data-state=${line.state}>
          <span class="muted">${t(`Row ${line.row}`, `第 ${line.row} 行`)}</span>
          <span>${pick(line, "text")}</span>
          <${Badge} tone=${named[line.state][0]}>${named[line.state][1]}<//>
        </li>`,
      )}
    </ul>
  </details>`;
}

/** @param {{ title: string, tone: string, items: Words[] }} properties */
function Listed({ title, tone, items }) {
  if (items.length === 0) return null;
  return html`<div class="notice ${tone}">
    <b>${title}</b>
    <ul>${items.map((item) => html`<li>${pick(item, "text")}</li>`)}</ul>
  </div>`;
}

/** @param {{ preview: Transcription }} properties */
export function Preview({ preview }) {
  if (preview.columns.length === 0) return null;
  return html`<div class="stack paste-preview">
    <h3>${t("How the columns were read", "各列的含义")}</h3>
    <ul class="paste-columns">
      ${preview.columns.map((column) => html`<li><b class="verbatim">${column.heading}</b> → ${pick(column, "text")}</li>`)}
    </ul>
    ${preview.places.length > 0 && html`<h3>${t("What goes where", "导入的位置和内容")}</h3>`}
    <div>${preview.places.map((place, at) => html`<${PlaceLines} place=${place} open=${at === 0} />`)}</div>
    <${Listed} title=${t("Check", "注意")} tone="warn" items=${preview.warnings} />
    <${Listed} title=${t("Still to do", "仍需完成")} tone="plain" items=${preview.to_do} />
    <${Listed} title=${t("Note", "说明")} tone="plain" items=${preview.notes} />
  </div>`;
}
