// The pieces that every screen is made of.
import "./double-tap.js";
import { figure, hasLabel, label, unit, withUnit } from "./format.js";
import { pick, t } from "./i18n.js";
import { html, useEffect, useRef, useState } from "./ui.js";

export { Findings, Verdict } from "./verdicts.js";

export const Verbatim = ({ children }) => html`<span class="verbatim">${children}</span>`;
export const Badge = ({ tone = "plain", children }) => html`<span class="badge ${tone}">${children}</span>`;
export const Loading = () => html`<progress aria-label=${t("Working", "处理中")}></progress>`;

export function Problem({ problem }) {
  if (!problem) return null;
  return html`<p class="notice bad" role="alert">${problem.detail ? pick(problem, "detail") : String(problem)}</p>`;
}

export const isTable = (value) => Array.isArray(value) && typeof value[0] === "object";
const isFigure = (value) => value !== null && (typeof value !== "object" || (value.length > 0 && !isTable(value)));

export function Figures({ values, kind, fields }) {
  const shown = fields ?? Object.keys(values).filter((field) => hasLabel(field) && field !== "name" && isFigure(values[field]));
  return html`<dl class="figures live">
    ${shown.map((field) => html`<div><dt>${label(field, kind)}</dt><dd data-field=${field}>${withUnit(field, values[field])}</dd></div>`)}
  </dl>`;
}

export function Table({ rows, kind, fields }) {
  const shown = fields ?? Object.keys(rows[0] ?? {}).filter((field) => hasLabel(field) && rows.some((row) => isFigure(row[field])));
  const cell = (row, field) => figure(field, `${field}_zh` in row ? pick(row, field) : row[field]);
  return html`<div class="scroll" tabindex="0" role="group" aria-label=${t("Table", "表格")}>
    <table class="live">
      <thead><tr>${shown.map((field) => html`<th scope="col">${label(field, kind)} <small>${unit(field)}</small></th>`)}</tr></thead>
      <tbody>${rows.map((row) => html`<tr>${shown.map((field) => html`<td>${cell(row, field)}</td>`)}</tr>`)}</tbody>
    </table>
  </div>`;
}

/** Runs one piece of work at a time, and keeps what went wrong with it. */
export function useWork() {
  const [state, setState] = useState({});
  const running = useRef(false);
  const run = async (work) => {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    try {
      await work();
      setState({});
    } catch (problem) {
      if (problem instanceof Error) console.error(problem);
      setState({ problem });
    }
    running.current = false;
  };
  return { ...state, run };
}

export function Action({ onClick, children, disabled, ...attributes }) {
  const { busy, problem, run } = useWork();
  return html`<button type="button" ...${attributes} disabled=${busy || disabled} aria-busy=${!!busy} onClick=${() => run(onClick)}>
      ${children}
    </button>
    <${Problem} problem=${problem} />`;
}

export function Dialog({ title, onClose, children }) {
  const element = useRef();
  useEffect(() => element.current?.showModal(), []);
  return html`<dialog ref=${element} aria-label=${title} onclose=${onClose}>
    <div class="row spread">
      <h2>${title}</h2>
      <button type="button" aria-label=${t("Close", "关闭")} onClick=${onClose}>✕</button>
    </div>
    ${children}
  </dialog>`;
}

/** Calls onFile once for each file that is dropped or chosen. */
export function FileDrop({ onFile, accept, multiple, children }) {
  const [over, setOver] = useState(false);
  const hover = (isOver) => (event) => (event.preventDefault(), setOver(isOver));
  const take = (files) => [...files].forEach((file) => onFile(file));
  return html`<label class="drop ${over ? "over" : ""}" ondragover=${hover(true)} ondragleave=${hover(false)}
      ondrop=${(event) => (hover(false)(event), take(event.dataTransfer.files))}>
    <input type="file" class="unseen" accept=${accept} multiple=${multiple}
      onChange=${({ target }) => (take(target.files), (target.value = ""))} />
    ${children ?? t("Drop a file here, or tap to choose", "将文件拖到此处，或点击选择")}
  </label>`;
}

/** A section that is drawn, and fetches, only once it is opened. */
export function Fold({ title, children, open: startsOpen = false }) {
  const [open, setOpen] = useState(startsOpen);
  return html`<details open=${open} ontoggle=${({ target }) => setOpen(target.open)}>
    <summary>${title}</summary>
    ${open && html`<div class="stack">${children}</div>`}
  </details>`;
}
