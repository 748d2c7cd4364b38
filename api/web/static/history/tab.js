// A job's history, newest first, a page at a time. The service filters it and puts it into words.
import { DatesFold } from "../clock/redate.js";
import { atOffice, useGet } from "../core/api.js";
import { pick, t } from "../core/i18n.js";
import { html, useEffect, useRef, useState } from "../core/ui.js";
import { Loading, Problem, Verbatim } from "../core/widgets.js";
import { ChangeDialog } from "../job/change.js";
import { HistoryItem, Lines, nameOf, offers } from "./item.js";

/** @typedef {import("./item.js").Item} Item */
/** @typedef {import("./item.js").Choice} Choice */
/** @typedef {{ items: Item[], total: number, before: number | null, parts: Choice[], acts: Choice[] }} Page */
/**
 * `befores` leads through the pages that were turned. `step` and `action` are the items that it was narrowed to.
 * @typedef {{ part: string, act: string, text: string, befores: number[], step?: Item, action?: Item }} Wanted
 */

const PAGE_ITEMS = 30;
const TYPING_PAUSE_MS = 250;
const ANY = "*";
const CHANGES = "changes";
/** @type {Wanted} */
const EVERYTHING = { part: ANY, act: ANY, text: "", befores: [], step: undefined, action: undefined };

/** @param {Wanted} wanted */
function queryOf({ part, act, text, befores, step, action }) {
  const fields = {
    limit: PAGE_ITEMS,
    part: part === ANY ? undefined : part,
    act: act === ANY || act === CHANGES ? undefined : act,
    only_changes: act === CHANGES || undefined,
    text: text.trim() || undefined,
    key: step?.key,
    before: befores.at(-1),
  };
  // An action is undone whole, so it is shown whole.
  const given = Object.entries(action ? { limit: PAGE_ITEMS, action: action.deed.seq, before: fields.before } : fields);
  return new URLSearchParams(given.flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]])));
}

/** @param {{ page: Page, wanted: Wanted, narrow: (change: Partial<Wanted>) => void }} properties */
function Filters({ page, wanted, narrow }) {
  const [typed, setTyped] = useState(wanted.text);
  const latest = useRef(narrow);
  latest.current = narrow;
  useEffect(() => setTyped(wanted.text), [wanted.text]);
  useEffect(() => {
    const timer = setTimeout(() => typed !== wanted.text && latest.current({ text: typed }), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  /** @type {(name: "part" | "act") => (event: { target: HTMLSelectElement }) => void} */
  const choose = (name) => (event) => narrow({ [name]: event.target.value });
  /** @param {Choice} choice */
  const option = (choice) => html`<option value=${choice.key}>${pick(choice, "title")}</option>`;
  return html`<div class="history-filters" role="search">
    <input type="search" name="text" maxlength="200" value=${typed} aria-label=${t("Search", "搜索")}
      placeholder=${t("Search a step, value, name or reason", "搜索步骤、数值、操作人或原因")}
      onInput=${(/** @type {{ target: HTMLInputElement }} */ event) => setTyped(event.target.value)} />
    ${
      page.parts.length > 0 &&
      html`<select name="part" class="verbatim" aria-label=${t("Tank", "液舱")} value=${wanted.part} onChange=${choose("part")}>
        <option value=${ANY}>${t("All tanks", "全部液舱")}</option>
        <option value="">${t("Site and job", "现场与作业")}</option>
        ${page.parts.map(option)}
      </select>`
    }
    <select name="act" aria-label=${t("Kind of act", "操作类别")} value=${wanted.act} onChange=${choose("act")}>
      <option value=${ANY}>${t("All acts", "全部操作")}</option>
      <option value=${CHANGES}>${t("Only changes", "只看更改")}</option>
      ${page.acts.map(option)}
    </select>
  </div>`;
}

/** @param {{ jobId: string, item: Item, onClose: () => void }} properties */
function Offered({ jobId, item, onClose }) {
  const body = { action: item.offer === "void" ? "void" : "undo", seq: item.offer_seq };
  return html`<${ChangeDialog} jobId=${jobId} body=${body} title=${offers()[item.offer ?? "undo"]}
    restores=${item.offer === "restore"} onClose=${onClose}>
    <p><b><${Verbatim}>${nameOf(item)}<//></b></p>
    ${item.count > 1 && html`<p>${t(`All ${item.count} entries of this action`, `本次操作的全部 ${item.count} 条记录`)}</p>`}
    <${Lines} lines=${item.lines.slice(0, 3)} />
  <//>`;
}

/** @param {{ job: { id: string } }} properties */
export function HistoryTab({ job }) {
  const [wanted, setWanted] = useState(EVERYTHING);
  const [offered, setOffered] = useState(/** @type {Item | null} */ (null));
  /** @type {{ data?: Page, problem?: unknown, reload: () => void }} */
  const { data, problem } = useGet(`/jobs/${job.id}/history?${queryOf(wanted)}`, {
    when: (/** @type {{ job: string, kind: string }} */ event) =>
      event.job === job.id || event.kind === "instrument.corrected",
  });
  /** @type {{ data?: { state: string }, reload: () => void }} */
  const life = useGet(`/jobs/${job.id}/life`, {
    when: (/** @type {{ subject: string }} */ event) => event.subject === job.id,
  });
  // The filters stay in place, and keep the keyboard, while the next answer is on its way.
  const shown = useRef(/** @type {Page | undefined} */ (undefined));
  shown.current = data ?? shown.current;
  /** @type {Page | undefined} */
  const page = shown.current;
  if (!page) return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;
  /** @param {Partial<Wanted>} change */
  const narrow = (change) => setWanted({ ...wanted, befores: [], ...change });
  /** @param {Partial<Wanted>} change */
  const goTo = (change) => {
    narrow(change);
    scrollTo(0, 0);
  };
  /** @type {import("./item.js").Tab} */
  const tab = {
    jobId: job.id,
    acts: page.acts,
    readOnly: atOffice() || life.data?.state !== "active",
    onlyKey: wanted.action ? undefined : wanted.step?.key,
    onOffer: setOffered,
    onStep: (step) => goTo({ ...EVERYTHING, step }),
    onAction: (action) => goTo({ action }),
  };
  const { befores, step, action } = wanted;
  const scope = action ?? step;
  const first = befores.length * PAGE_ITEMS + 1;
  const span = `${first}–${first + page.items.length - 1}`;
  return html`<section class="history stack">
    <${DatesFold} job=${job} readOnly=${tab.readOnly} />
    ${!action && html`<${Filters} page=${page} wanted=${wanted} narrow=${narrow} />`}
    ${
      scope &&
      html`<div class="notice plain row spread">
        <span>${action ? t("One action: ", "一次操作：") : t("Only: ", "只看：")}<b><${Verbatim}>${nameOf(scope)}<//></b></span>
        <button type="button" id="widen" onClick=${() => narrow(action ? { action: undefined } : { step: undefined })}>
          ${t("Back", "返回")}
        </button>
      </div>`
    }
    <${Problem} problem=${problem} />
    ${!data && !problem && html`<${Loading} />`}
    ${
      data &&
      html`<p class="muted" role="status">
        ${page.items.length > 0 ? t(`${span} of ${page.total}, newest first`, `第 ${span} 项，共 ${page.total} 项，最新在前`) : t("Nothing matches", "没有符合条件的记录")}
      </p>
      ${page.total === 0 && html`<button type="button" onClick=${() => narrow(EVERYTHING)}>${t("Show everything", "显示全部")}</button>`}
      <ol class="stack">${page.items.map((item) => html`<${HistoryItem} key=${item.deed.seq} item=${item} tab=${tab} />`)}</ol>
      <div class="tiles">
        ${befores.length > 0 && html`<button type="button" id="newer" onClick=${() => goTo({ befores: befores.slice(0, -1) })}>${t("Newer", "较新的记录")}</button>`}
        ${page.before && html`<button type="button" id="older" onClick=${() => goTo({ befores: [...befores, page.before ?? 0] })}>${t("Older", "更早的记录")}</button>`}
      </div>`
    }
    ${offered && html`<${Offered} jobId=${job.id} item=${offered} onClose=${() => setOffered(null)} />`}
  </section>`;
}
