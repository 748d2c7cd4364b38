// The dialog for whatever was asked for on the card, the notice or the grid.
import { useGet } from "../core/api.js";
import { pick, t } from "../core/i18n.js";
import { html } from "../core/ui.js";
import { Dialog, Loading, Problem, Verbatim } from "../core/widgets.js";
import { acts, ChangeDialog } from "../job/change.js";
import { measuredText } from "../job/outcome.js";
import { CellActs, CellValues } from "./cell.js";
import { CopyJob, CopyTank, whatIsCopied } from "./copy.js";
import { CorrectDialog } from "./correct.js";
import { RowDialog } from "./rows.js";

/** @typedef {import("../job/place.js").Json} Json */
/** @typedef {{ job: Json, sheet: unknown, hand: import("../job/work.js").Hand, asked: Json }} Given */

/** @param {Given & { onClose: () => void }} given */
function CellDialog({ job, hand, asked, onClose }) {
  /** @type {Json} */
  const { data: cell, problem } = useGet(`/jobs/${job.id}/steps/${asked.cell}`);
  if (cell && asked.corrects && cell.actions.includes("correct")) {
    /** @type {(changed: Json, body: Json) => void} */
    const onDone = (changed, body) => hand.acted(changed, body, {});
    return html`<${CorrectDialog} jobId=${job.id} cell=${cell} onClose=${onClose} onDone=${onDone} />`;
  }
  return html`<${Dialog} title=${cell ? pick(cell.step, "title") : t("Change", "更改")} onClose=${onClose}>
    <${Problem} problem=${problem} />
    ${cell ? html`<${CellValues} cell=${cell} /><${CellActs} cell=${cell} hand=${hand} />` : !problem && html`<${Loading} />`}
  <//>`;
}

/**
 * `asked` has a `cell` to change, a `row` and its `table`, what it `copies`, or the `body` of a change and what
 * that has `named`.
 * @param {Given} given
 */
export function Asked(given) {
  const { job, hand, asked } = given;
  const onClose = () => hand.ask(/** @type {any} */ (undefined));
  if (asked.cell) return html`<${CellDialog} ...${given} onClose=${onClose} />`;
  if (asked.row)
    return html`<${RowDialog} jobId=${job.id} row=${asked.row} table=${asked.table} hand=${hand} onClose=${onClose} />`;
  if (asked.copies) return html`<${asked.copies === "tank" ? CopyTank : CopyJob} ...${given} onClose=${onClose} />`;
  const { body, named, ...about } = asked;
  /** @type {Record<string, string>} */
  const others = { move: t("Move", "移动"), copy: t("Copy", "沿用") };
  const title = about.restores ? t("Restore", "恢复") : (acts()[body.action]?.verb ?? others[body.action]);
  /** @param {Json} changed */
  const onDone = (changed) =>
    hand.acted(changed, body, { ...about, named: { title: named.title, title_zh: named.title_zh } });
  return html`<${ChangeDialog} jobId=${job.id} body=${body} title=${title} restores=${about.restores} onClose=${onClose} onDone=${onDone}>
    <p><b><${Verbatim}>${[pick(named, "group"), pick(named, "title"), measuredText(named.value)].filter(Boolean).join(" · ")}<//></b></p>
    ${body.action === "copy" && html`<p class="muted">${whatIsCopied()}</p>`}
  <//>`;
}
