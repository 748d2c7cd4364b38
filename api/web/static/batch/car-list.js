// The list of cars as it is typed or pasted, and under it how the service reads each line.
import { ask } from "../core/api.js";
import { pick, t } from "../core/i18n.js";
import { html, remember, remembered, useEffect, useState } from "../core/ui.js";
import { Problem, Verbatim } from "../core/widgets.js";
import { Plate } from "./model.js";

const TYPING_PAUSE_MS = 300;

/** @typedef {import("./model.js").Note} Note */
/** @typedef {{ line: number, number: string, settings: object, liquid: string | null, table_number: string | null, problem: Note | null, repeats: Note[] }} Line */

/** @param {Line} line */
const Read = ({ line, number, settings, liquid, table_number, problem, repeats }) => html`<li data-line=${line}
  class="notice ${problem ? "bad" : repeats.length > 0 ? "warn" : "plain"}">
  <span class="muted">${t(`Line ${line}`, `第 ${line} 行`)}</span> <b><${Verbatim}>${number}<//></b>${" "}
  <${Plate} settings=${settings} liquid=${liquid} />
  ${table_number && html`<span class="muted"> · ${t("table", "表号")} <${Verbatim}>${table_number}<//></span>`}
  ${[problem, ...repeats].map((note) => note && html`<div>${pick(note, "message")}</div>`)}
</li>`;

/**
 * Draw `field` and `reading`. `send` posts the list with what else is given, and forgets it once it is stored.
 * @param {string} draft Where the text is kept over a reload.
 * @param {string} previewPath
 * @param {object | null} shared What the cars share, or null while too little of it is known.
 */
export function useCarList(draft, previewPath, shared) {
  const [text, setText] = useState(/** @type {string} */ (remembered(`draft.${draft}`, "")));
  const [accepted, setAccepted] = useState(false);
  const [read, setRead] = useState(/** @type {{ lines?: Line[], ignored?: string[], problem?: unknown }} */ ({}));
  useEffect(() => {
    let wanted = true;
    const preview = () =>
      ask(previewPath, { ...shared, cars: text }).then(
        (answer) => wanted && setRead(answer),
        (problem) => wanted && setRead({ problem }),
      );
    const timer = setTimeout(() => (shared && text.trim() ? preview() : setRead({})), TYPING_PAUSE_MS);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [text, JSON.stringify(shared)]);
  /** @param {{ target: HTMLTextAreaElement }} event */
  const type = ({ target }) => {
    remember(`draft.${draft}`, target.value || undefined);
    setText(target.value);
    setAccepted(false);
  };
  const { lines = [], ignored = [] } = read;
  return {
    field: html`<label class="field"><span class="required">${t("Cars, one on each line", "车辆清单（每行一辆）")}</span>
      <textarea name="cars" class="verbatim" rows="6" wrap="off" spellcheck="false" value=${text} onInput=${type}></textarea></label>
      <p class="muted">${t(
        "Type the numbers, or paste a spreadsheet's columns. Without headings, their order is: number, type, product, design pressure, rated load, table number.",
        "可只输入车号，也可从电子表格粘贴多列。没有表头时，各列依次为：车号、车型、介质、设计压力、载重、容积表号。",
      )}</p>`,
    reading: html`<${Problem} problem=${read.problem} />
      ${lines.length > 0 && html`<h2>${t(`Cars read: ${lines.length}`, `共读到 ${lines.length} 辆`)}</h2>`}
      ${ignored.length > 0 && html`<p class="notice warn">${t("Not read: ", "未读取：")}<${Verbatim}>${ignored.join(" · ")}<//></p>`}
      <ul class="findings">${lines.map((line) => html`<${Read} ...${line} />`)}</ul>
      ${
        lines.some(({ repeats }) => repeats.length > 0) &&
        html`<button type="button" id="accept-repeats" aria-pressed=${accepted} onClick=${() => setAccepted(true)}>
          ${accepted && "✓ "}${t("The repeated numbers are meant", "重复的车号无误，照样建立作业")}</button>`
      }`,
    /** @param {(list: object) => Promise<any>} post */
    async send(post) {
      // The outbox keeps the request over a reload. A draft beside it would invite sending it again.
      remember(`draft.${draft}`, undefined);
      try {
        return await post({ cars: text, accept_repeats: accepted });
      } catch (problem) {
        remember(`draft.${draft}`, text);
        throw problem;
      }
    },
  };
}
