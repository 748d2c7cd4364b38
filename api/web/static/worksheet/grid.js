// The worksheet of one tank, car or meter, laid out like the regulation's record form.
import "./style.js";
import { language, pick, t } from "../core/i18n.js";
import { html, useEffect, useLayoutEffect, useMemo, useRef } from "../core/ui.js";
import { Verbatim } from "../core/widgets.js";
import { onDemand } from "../loading/on-demand.js";
import { moveByArrow } from "./arrows.js";
import { marks, marksOf } from "./marks.js";
import { asNew, cellsOf } from "./order.js";

/** @typedef {import("./order.js").Cell} Cell */
/** @typedef {import("./order.js").Row} Row */
/** @typedef {import("./order.js").Table} Table */
/**
 * @typedef {object} View What every cell needs to know.
 * @property {object} job
 * @property {string} [current]
 * @property {string} [tabStop] The one cell that Tab reaches. The arrows reach the rest.
 * @property {(key: string) => void} open
 * @property {import("../job/work.js").Hand} [hand] Absent where nothing can be changed.
 */

const Paste = onDemand("worksheet/paste.js", "Paste");
const MOST_NARROW_COLUMNS = 2;

/** @type {(view: View, cell: Cell, caption?: string, isSpare?: boolean) => unknown} */
function cellButton(view, cell, caption, isSpare = false) {
  const words = marks();
  const [own, text] = [marksOf(cell), pick(cell, "text").replace(/^✓$/, "")];
  const expected = !text && cell.expected.match(/\d/) ? `≈ ${cell.expected}` : "";
  const said = [pick(cell, "title"), text || expected, ...[cell.state, ...own].map((mark) => words[mark][1])];
  const adds = isSpare && asNew(cell.key) !== cell.key;
  return html`<button type="button" key=${cell.key} class="cell ${isSpare ? "spare" : ""}" data-cell=${cell.key}
      data-state=${cell.state} data-flagged=${cell.mark} aria-current=${cell.key === view.current}
      tabindex=${cell.key === view.tabStop ? 0 : -1} aria-label=${said.filter(Boolean).join(", ")}
      onClick=${() => view.open(adds ? asNew(cell.key) : cell.key)}>
    <span class="signs">
      <i>${isSpare ? "+" : words[cell.state][0]}</i>
      <small>${caption}</small>
      ${own.map((mark) => html`<i class="mark" data-mark=${mark}>${words[mark][0]}</i>`)}
    </span>
    ${!isSpare && html`<span class="value ${expected && "expected"} ${/[\d.]{7}/.test(text || expected) ? "long" : ""}"><${Verbatim}>${text || expected}<//></span>`}
  </button>`;
}

/** @type {(view: View, table: Table, row: Row) => unknown} */
function rowHead({ hand }, table, row) {
  const title = html`<span>${row.skip_reason && "⊘ "}${pick(row, "title")}</span>
    ${row.mark && html`<i class="mark" data-mark=${row.mark} title=${marks()[row.mark][1]}>${marks()[row.mark][0]}</i>`}`;
  if (!hand || !(row.actions.length || table.can_insert)) return html`<div class="row-head">${title}</div>`;
  return html`<button type="button" class="row-head row-menu" data-row=${row.key} tabindex="-1" aria-haspopup="dialog"
    onClick=${() => hand.ask({ row, table })}>${title}<b aria-hidden="true">⋮</b></button>`;
}

/** @type {(table: Table) => Row[]} */
const rowsThere = (table) => table.rows.filter((row) => !row.spare);

/**
 * One more row, and the step that says that there are no more.
 * @type {(view: View, table: Table, endCaption?: string) => unknown[]}
 */
function tableEnd(view, table, endCaption) {
  if (!view.hand) return [];
  const spares = table.rows.flatMap((row) => {
    const cell = row.spare && (row.cells.find((each) => each?.key === view.current) ?? row.cells.find(Boolean));
    return cell ? [cellButton(view, cell, pick(row, "title"), true)] : [];
  });
  const end = table.end && cellButton(view, table.end, endCaption ?? pick(table.end, "title").split(" · ").at(-1));
  return [...spares, end];
}

/** @type {(view: View, table: Table, row: Row) => unknown[]} */
const rowCells = (view, table, row) =>
  row.cells.map((cell, at) => cell && cellButton(view, cell, pick(table.columns[at], "title")));

/**
 * A section as on form 2 of JJG 702: its own figures and spacings in one line, and below them its points side by side.
 * @type {(view: View, table: Table, row: Row) => unknown}
 */
function block(view, table, row) {
  /** @param {Table} inner */
  const isLine = (inner) => !inner.can_insert && inner.columns.length === 1;
  /** @param {Table} inner */
  const line = (inner) => [
    rowsThere(inner).map((each) => each.cells[0] && cellButton(view, each.cells[0], pick(each, "title"))),
    tableEnd(view, inner),
  ];
  /** @param {Table} inner */
  const across = (inner) => html`<div class="across" key=${inner.key} role="group" aria-label=${pick(inner, "title")}>
    ${rowsThere(inner).map((each) => html`<div key=${each.key}>${rowHead(view, inner, each)}${rowCells(view, inner, each)}</div>`)}
    <div>${tableEnd(view, inner, t("No more", "结束"))}</div>
  </div>`;
  return html`<div class="block" key=${row.key} role="group" aria-label=${pick(row, "title")}>
    <div class="across">${rowHead(view, table, row)}${rowCells(view, table, row)}${row.tables.filter(isLine).map(line)}</div>
    ${row.skip_reason && html`<p class="muted">${t("Skipped: ", "已跳过：")}<${Verbatim}>${row.skip_reason}<//></p>`}
    ${row.tables.filter((inner) => !isLine(inner)).map(across)}
    ${view.hand && row.tables.map((inner) => inner.end?.state === "open" && html`<${Paste} job=${view.job} table=${inner} />`)}
  </div>`;
}

/** @type {(view: View, table: Table) => unknown} */
function lines(view, table) {
  const [rows, count] = [rowsThere(table), table.columns.length];
  /** @param {Row} row */
  const line = (row) => html`<div class="line-of-cells" key=${row.key} role="group" aria-label=${pick(row, "title")}>
    ${rowHead(view, table, row)}${rowCells(view, table, row).map((cell) => cell || html`<span class="none" />`)}
  </div>`;
  return (
    rows.length > 0 &&
    html`<div class="lines ${count > MOST_NARROW_COLUMNS ? "many" : ""}" style=${{ "--columns": String(count), "--narrow-columns": String(count > 4 ? 3 : count) }}>
      <div class="line-of-cells heads" aria-hidden="true"><span />${table.columns.map((column) => html`<span>${pick(column, "title")}</span>`)}</div>
      ${rows.map(line)}
    </div>`
  );
}

/** @type {(view: View, table: Table) => unknown} */
function tableOf(view, table) {
  if (!table.key) {
    return html`<div class="singles">${table.rows.map((row) => row.cells[0] && cellButton(view, row.cells[0], pick(row, "title")))}</div>`;
  }
  if (!view.hand && !rowsThere(table).length) return null;
  const isNested = table.rows.some((row) => row.tables.length > 0);
  return html`<section class="stack" key=${table.key} data-table=${table.key}>
    <h3>${pick(table, "title")}</h3>
    ${isNested ? rowsThere(table).map((row) => block(view, table, row)) : lines(view, table)}
    <div class="singles">${tableEnd(view, table)}</div>
    ${view.hand && html`<${Paste} job=${view.job} table=${table} />`}
  </section>`;
}

/**
 * @param {{ job: object, sheet: import("./order.js").Sheet, current?: string, hand?: View["hand"],
 *   onOpen?: (key: string) => void }} properties
 */
export function Grid({ job, sheet, current, hand, onOpen }) {
  const element = useRef(/** @type {HTMLElement | null} */ (null));
  const cells = cellsOf(sheet.tables);
  const isThere = cells.some(({ cell }) => cell.key === current);
  /** @type {View} */
  const view = {
    job,
    current,
    hand,
    tabStop: isThere ? current : cells[0]?.cell.key,
    open: (key) => (onOpen ?? hand?.open)?.(key),
  };
  // The card beside it redraws several times a step, and a tank has hundreds of cells.
  const tables = useMemo(() => sheet.tables.map((table) => tableOf(view, table)), [sheet, current, language.value]);
  useLayoutEffect(() => {
    /** @param {KeyboardEvent} event */
    const onKey = (event) => element.current && moveByArrow(element.current, event);
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
  useEffect(() => {
    const [grid, cell] = [element.current, element.current?.querySelector("[aria-current=true]")];
    if (!grid || !cell) return;
    const [outer, inner] = [grid.getBoundingClientRect(), cell.getBoundingClientRect()];
    const [top, bottom] = [Math.max(outer.top, 0), Math.min(outer.bottom, innerHeight)];
    if (inner.top >= top && inner.bottom <= bottom) return;
    // Beside the card the grid scrolls by itself, so that the card stays where it is.
    (getComputedStyle(grid).overflowY === "auto" ? grid : window).scrollBy(0, inner.top - (top + bottom) / 2);
  }, [current, isThere]);
  return html`<section class="card sheet stack ${hand ? "" : "read-only"}" ref=${element} data-sheet=${sheet.part}
      aria-label=${t("Worksheet", "记录表格")}>
    ${tables}
    <p class="legend muted"><span>${t("Lengths in mm", "长度单位：mm")}</span>${Object.values(marks()).map(([sign, words]) => html`<span><b>${sign}</b> ${words}</span>`)}</p>
  </section>`;
}
