// One item of a job's history: what was stored, what became of it, and what can still be done about it.
import { useGet } from "../core/api.js";
import { pick, t } from "../core/i18n.js";
import { html } from "../core/ui.js";
import { Badge, Fold, Loading, Problem, Verbatim } from "../core/widgets.js";

/** @typedef {{ seq: number, time: string, operator: string, reason: string }} Deed */
/** @typedef {{ label: string, value: string, changed_to: string | null }} Line */
/** @typedef {{ key: string, title: string }} Choice */
/**
 * @typedef {{ deed: Deed, act: string, key: string, group: string | null, title: string, lines: Line[],
 *   notes: { deed: Deed | null }[], instrument: string, state: string, offer: "void" | "undo" | "restore" | null,
 *   offer_seq: number, has_frames: boolean, count: number, entries: Item[] }} Item
 */
/**
 * What the tab gives every item.
 * @typedef {{ jobId: string, acts: Choice[], readOnly: boolean, onlyKey: string | undefined, onOffer: (item: Item) => void,
 *   onStep: (item: Item) => void, onAction: (item: Item) => void }} Tab
 */

const LINES_IN_SIGHT = 4;
const PLAIN_ACTS = ["read", "typed", "answered", "opened"];

export const offers = () => ({ void: t("Void", "作废"), undo: t("Undo", "撤销"), restore: t("Restore", "恢复") });

/** @returns {Record<string, string | undefined>} */
const states = () => ({
  void: t("Void", "已作废"),
  remeasured: t("Superseded", "已弃用"),
  undone: t("Undone", "已撤销"),
  unused: t("Not used", "未采用"),
  lapsed: t("Lapsed", "已失效"),
});

/** @param {Item} item */
export const nameOf = (item) => [item.group && pick(item, "group"), pick(item, "title")].filter(Boolean).join(" · ");

/**
 * The time is the site's, as on the printed record, wherever it is read.
 * @param {{ deed: Deed }} properties
 */
function Who({ deed }) {
  return html`${deed.time.slice(0, 19).replace("T", " ")}${deed.operator && html` · <${Verbatim}>${deed.operator}<//>`}`;
}

/** @param {{ deed: Deed }} properties */
const Why = ({ deed }) => deed.reason && html`<div>${t("Reason: ", "原因：")}<${Verbatim}>${deed.reason}<//></div>`;

/** @param {{ lines: Line[] }} properties */
export function Lines({ lines }) {
  return (
    lines.length > 0 &&
    html`<dl class="figures">${lines.map(
      (line) => html`<div>
        <dt>${pick(line, "label")}</dt>
        <dd>${
          line.changed_to === null
            ? html`<${Verbatim}>${pick(line, "value")}<//>`
            : html`<del><${Verbatim}>${pick(line, "value")}<//></del> → <ins><${Verbatim}>${pick(line, "changed_to")}<//></ins>`
        }</dd>
      </div>`,
    )}</dl>`
  );
}

/** @param {{ jobId: string, seq: number }} properties */
function Frames({ jobId, seq }) {
  /** @type {{ data?: { items: { direction: string, hex: string }[] }, problem?: unknown, reload: () => void }} */
  const { data, problem } = useGet(`/jobs/${jobId}/history/${seq}/frames`);
  if (!data) return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;
  return data.items.map(
    ({ direction, hex }) => html`<p>
      <span class="muted">${direction === "sent" ? t("Sent", "发送") : t("Received", "接收")}</span>${" "}
      <code><${Verbatim}>${hex.replace(/..(?!$)/g, "$& ")}<//></code>
    </p>`,
  );
}

/** @param {{ item: Item, tab: Tab }} properties */
function Entries({ item, tab }) {
  /** @param {Line} line */
  const value = (line) => pick(line, line.changed_to === null ? "value" : "changed_to");
  return html`<ul class="history-entries">${item.entries.map(
    (entry) => html`<li>
        <span>${pick(entry, "title")}</span>
        <b><${Verbatim}>${entry.lines.slice(0, 2).map(value).join(" · ")}<//></b>
      </li>`,
  )}</ul>
    <button type="button" data-entries onClick=${() => tab.onAction(item)}>
      ${t(`See its ${item.count} entries`, `查看这 ${item.count} 条记录`)}
    </button>`;
}

/** @param {{ item: Item, tab: Tab }} properties */
export function HistoryItem({ item, tab }) {
  const { deed, offer } = item;
  const state = states()[item.state];
  const act = tab.acts.find(({ key }) => key === item.act);
  const isLong = item.lines.length > LINES_IN_SIGHT + 1;
  /** @type {(line: Line, at: number) => boolean} */
  const inSight = (line, at) => !isLong || at < LINES_IN_SIGHT || line.changed_to !== null;
  const folded = item.lines.filter((line, at) => !inSight(line, at));
  return html`<li class="card history-item" data-entry=${deed.seq} data-act=${item.act} data-state=${item.state}>
    <div class="stack">
      <h3>
        ${act && html`<${Badge} tone=${PLAIN_ACTS.includes(item.act) ? "plain" : "warn"}>${pick(act, "title")}<//>`}${" "}
        ${item.group && html`<${Verbatim}>${pick(item, "group")}<//> · `}${pick(item, "title")}${" "}
        ${state && html`<${Badge} tone="bad">${state}<//>`}
      </h3>
      <${Lines} lines=${item.lines.filter(inSight)} />
      ${folded.length > 0 && html`<${Fold} title=${t(`${folded.length} more`, `其余 ${folded.length} 项`)}><${Lines} lines=${folded} /><//>`}
      <${Why} deed=${deed} />
      ${item.notes.map((note) =>
        note.deed
          ? html`<div class="notice warn">
              <b>${pick(note, "words")}</b><${Why} deed=${note.deed} /><small class="muted"><${Who} deed=${note.deed} /></small>
            </div>`
          : html`<p>${pick(note, "words")}</p>`,
      )}
      ${item.count > 1 && html`<${Entries} item=${item} tab=${tab} />`}
      ${item.has_frames && html`<${Fold} title=${t("Raw frames", "原始报文")}><${Frames} jobId=${tab.jobId} seq=${deed.seq} /><//>`}
    </div>
    <footer>
      <small class="muted">
        <${Who} deed=${deed} />${item.instrument && html` · <${Verbatim}>${item.instrument}<//>`} · #${deed.seq}
      </small>
      ${
        item.key &&
        item.key !== tab.onlyKey &&
        html`<button type="button" data-only onClick=${() => tab.onStep(item)}>${t("Only this", "只看此项")}</button>`
      }
      ${offer && !tab.readOnly && html`<button type="button" data-offer=${offer} onClick=${() => tab.onOffer(item)}>${offers()[offer]}</button>`}
    </footer>
  </li>`;
}
