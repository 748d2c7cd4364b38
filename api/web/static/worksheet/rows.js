// What can be done with a whole section, point, pour or run.

import { post } from "../core/api.js";
import { pick, t } from "../core/i18n.js";
import { html } from "../core/ui.js";
import { Action, Dialog, Fold } from "../core/widgets.js";

/** @typedef {import("./order.js").Row} Row */

/**
 * @param {{ jobId: string, row: Row, table: import("./order.js").Table, hand: import("../job/work.js").Hand,
 *   onClose: () => void }} properties
 */
export function RowDialog({ jobId, row, table, hand, onClose }) {
  const rows = table.rows.filter((each) => !each.spare);
  const before = rows[rows.findIndex(({ key }) => key === row.key) - 1];
  const about = { named: { title: row.title, title_zh: row.title_zh }, isRow: true };
  /** @type {(name: string, words: string, body: object, more?: object) => unknown} */
  const asking = (name, words, body, more) =>
    html`<button type="button" data-act=${name} onClick=${() => hand.ask({ body, ...about, ...more })}>${words}</button>`;
  /** An empty row loses nothing, and Undo takes it back. @type {(name: string, words: string, after?: string) => unknown} */
  const inserting = (name, words, after) => {
    const body = { action: "insert", key: table.key, after };
    const insert = async () => {
      const changed = await post(`/jobs/${jobId}/changes`, body);
      onClose();
      hand.acted(changed, body, { named: { title: table.title, title_zh: table.title_zh } });
    };
    return html`<${Action} data-act=${name} onClick=${insert}>${words}<//>`;
  };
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
    <div class="tiles">
      ${table.can_insert && [inserting("insert-before", t("Insert one before it", "在此之前插入"), before?.key), inserting("insert-after", t("Insert one after it", "在此之后插入"), row.key)]}
      ${isEmpty && asking("copy-before", t("Begin from the one before", "沿用上一个的布点"), { action: "copy", key: row.key, from_key: before.key })}
      ${can("copy") && asking("copy", t("Add another like it", "照此再添加一个"), { action: "copy", from_key: row.key })}
      ${can("skip") && asking("skip", t("Skip: it cannot be done…", "无法测量，跳过…"), { action: "skip", key: row.key })}
      ${can("void") && asking("void", t("Remove, voiding its readings…", "删除并作废其读数…"), { action: "void", key: row.key })}
    </div>
    ${can("move") && places.length > 0 && html`<${Fold} title=${t("Move it to…", "移动到…")}><div class="tiles">${places.map(moving)}</div><//>`}
  <//>`;
}
