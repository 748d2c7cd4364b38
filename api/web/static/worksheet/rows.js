// What can be done with a whole section, point, pour or run.

import { post } from "../core/api.js";
import { pick, t } from "../core/i18n.js";
import { html } from "../core/ui.js";
import { Action, Dialog, Fold } from "../core/widgets.js";

/** @typedef {import("./order.js").Row} Row */
/**
 * @typedef {{ jobId: string, row: Row, table: import("./order.js").Table,
 *   hand: Pick<import("../job/work.js").Hand, "ask" | "acted">, onClose?: () => void }} Given
 */

/** @param {Given} given */
function buttonsFor({ row, table, hand }) {
  const rows = table.rows.filter((each) => !each.spare);
  const about = { named: { title: row.title, title_zh: row.title_zh }, isRow: true };
  /** @type {(name: string, words: string, body: object) => unknown} */
  const asking = (name, words, body) =>
    html`<button type="button" data-act=${name} onClick=${() => hand.ask({ body, ...about })}>${words}</button>`;
  return { rows, before: rows[rows.findIndex(({ key }) => key === row.key) - 1], asking };
}

/**
 * For a row that is missing beside this one, or is there twice.
 * @param {Given & { children?: unknown }} given
 */
export function RowActs(given) {
  const { jobId, row, table, hand, onClose, children } = given;
  const { before, asking } = buttonsFor(given);
  /** An empty row loses nothing, and Undo takes it back. @type {(name: string, words: string, after?: string) => unknown} */
  const inserting = (name, words, after) => {
    const body = { action: "insert", key: table.key, after };
    const insert = async () => {
      const changed = await post(`/jobs/${jobId}/changes`, body);
      onClose?.();
      hand.acted(changed, body, { named: { title: table.title, title_zh: table.title_zh } });
    };
    return html`<${Action} data-act=${name} onClick=${insert}>${words}<//>`;
  };
  return html`${table.can_insert && [inserting("insert-before", t("Insert one before it", "在此之前插入"), before?.key), inserting("insert-after", t("Insert one after it", "在此之后插入"), row.key)]}
    ${children}
    ${row.actions.includes("void") && asking("void", t("Remove, voiding its readings…", "删除并作废其读数…"), { action: "void", key: row.key })}`;
}

/** @param {Given} given */
export function RowDialog(given) {
  const { row, onClose } = given;
  const { rows, before, asking } = buttonsFor(given);
  /** @param {Row | undefined} after */
  const moving = (after) =>
    asking(
      `move-after-${after?.key ?? ""}`,
      after ? t(`After ${after.title}`, `${after.title_zh} 之后`) : t("To the front", "最前面"),
      { action: "move", key: row.key, after: after?.key },
    );
  const places = [undefined, ...rows].filter((each) => each?.key !== row.key && each !== before);
  /** @param {string} action */
  const can = (action) => row.actions.includes(action);
  const isEmpty = !can("copy") && before?.actions.includes("copy");
  return html`<${Dialog} title=${pick(row, "title")} onClose=${onClose}>
    <div class="tiles"><${RowActs} ...${given}>
      ${isEmpty && asking("copy-before", t("Begin from the one before", "沿用上一个的布点"), { action: "copy", key: row.key, from_key: before.key })}
      ${can("copy") && asking("copy", t("Add another like it", "照此再添加一个"), { action: "copy", from_key: row.key })}
      ${can("skip") && asking("skip", t("Skip: it cannot be done…", "无法测量，跳过…"), { action: "skip", key: row.key })}
    <//></div>
    ${can("move") && places.length > 0 && html`<${Fold} title=${t("Move it to…", "移动到…")}><div class="tiles">${places.map(moving)}</div><//>`}
  <//>`;
}
