// The ways to settle a doubt, as they fit its cell, row or setting. The likely value is never filled in.
import "../worksheet/style.js";
import { useGet } from "../core/api.js";
import { pick, t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { Fold, Verbatim } from "../core/widgets.js";
import { ChangeDialog } from "../job/change.js";
import { concerning } from "../job/place.js";
import { Asked } from "../worksheet/dialogs.js";
import { rowOf } from "../worksheet/order.js";
import { RowActs } from "../worksheet/rows.js";
import { settingAddress, tankKeyOf } from "./in-front.js";

/** @typedef {import("../core/verdicts.js").Finding} Finding */
/** @typedef {import("../job/place.js").Json} Json */

/**
 * `onActed` hears of each change that was stored. `children` are further buttons.
 * @param {{ jobId: string, finding: Finding, follows?: Finding[], children?: unknown,
 *   onActed?: (changed: Json, body: Json, about: Json) => void }} properties
 */
export function DoubtActs({ jobId, finding, follows = [], onActed = () => {}, children }) {
  const { cell: key, doubt } = finding;
  const [asked, ask] = useState(/** @type {Json | undefined} */ (undefined));
  const [isConfirming, setConfirming] = useState(false);
  const setting = settingAddress(jobId, key);
  /** @type {(path: string | false) => Json} */
  const useCurrent = (path) =>
    useGet(path && `/jobs/${jobId}/${path}`, /** @type {any} */ ({ when: concerning(jobId) }));
  const { data: cell } = useCurrent(!!key && !setting && !doubt?.reason && `steps/${key}`);
  const step = cell?.step.key === key ? cell.step : undefined;
  const { data: sheet } = useCurrent((!!doubt?.reason || (cell && !step)) && `worksheet?part=${tankKeyOf(key)}`);
  const placed = !step && sheet && rowOf(sheet.tables, key);
  const hand = { ask, acted: onActed };
  const { title, title_zh } = step ?? placed?.row ?? {};
  const named = { title, title_zh };
  /** @type {(name: string, words: unknown, wanted: Json) => unknown} */
  const asking = (name, words, wanted) =>
    html`<button type="button" data-act=${name} onClick=${() => ask(wanted)}>${words}</button>`;
  const dialog =
    asked && html`<${Asked} key=${JSON.stringify(asked)} job=${{ id: jobId }} hand=${hand} asked=${asked} />`;

  if (doubt?.reason) {
    const made = sheet?.confirmations.find(
      (/** @type {Json} */ each) => each.key === key && each.value === doubt.value,
    );
    const undo = {
      body: { action: "undo", seq: made?.seq },
      named: { title: "Confirmed as right", title_zh: "确认无误" },
    };
    return html`<div class="row settles">${made && asking("unconfirm", t("Undo the confirmation", "撤销确认"), undo)}</div>${dialog}`;
  }
  /** @type {(each: import("../worksheet/order.js").Cell | null, at: number) => unknown} */
  const ofRow = (each, at) =>
    each?.state === "done" &&
    /\d/.test(each.text) &&
    asking(
      `change-${each.key}`,
      html`<span>✎ ${pick(placed.table.columns[at], "title")} <${Verbatim}>${pick(each, "text")}<//></span>`,
      { cell: each.key },
    );
  const values = placed && html`<div class="row settles">${placed.row.cells.map(ofRow)}</div>`;
  const ofWholeRow =
    placed &&
    doubt?.likely_value === null &&
    html`<div class="row settles"><${RowActs} jobId=${jobId} ...${placed} hand=${hand} /></div>
      <${Fold} title=${t("Change one of its values", "更改其中的数值")}>${values}<//>`;
  const can = step ? cell.actions : [];
  return html`${ofWholeRow || values}
    <div class="row settles">
      ${setting && html`<a class="button" data-act="correct" href=${setting}>${t("Correct", "更正")}</a>`}
      ${can.includes("correct") && asking("correct", t("Correct", "更正"), { cell: key, corrects: true })}
      ${can.includes("remeasure") && asking("remeasure", t("Remeasure", "重测"), { body: { action: "remeasure", key }, named: step })}
      <button type="button" data-act="confirm" onClick=${() => setConfirming(true)}>${t("It is right", "确认无误")}</button>
      ${children}
    </div>
    ${dialog}
    ${
      isConfirming &&
      html`<${ChangeDialog} jobId=${jobId} body=${{ action: "confirm", key, value: doubt?.value }} title=${t("Confirm as right", "确认无误")}
          onClose=${() => setConfirming(false)} onDone=${(/** @type {Json} */ changed, /** @type {Json} */ body) => onActed(changed, body, { named })}>
        <p class="notice warn">${pick(finding, "message")}</p>
        ${
          follows.length > 0 &&
          html`<div class="notice plain"><b>${t("Once it is confirmed, these count:", "确认后，以下问题将计入结论：")}</b>
            ${follows.map((each) => html`<p>${pick(each, "message")}</p>`)}</div>`
        }
      <//>`
    }`;
}
