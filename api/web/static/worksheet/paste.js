// Rows from a spreadsheet for one table of the worksheet. The work is fetched only when it is opened.
import { t } from "../core/i18n.js";
import { html } from "../core/ui.js";
import { Fold } from "../core/widgets.js";
import { onDemand } from "../loading/on-demand.js";

const PasteBox = onDemand("worksheet/paste-box.js", "PasteBox");
const TAKES_ROWS = /^tank\.\d+\.(deadwood|pipeline|section|section\.\d+\.point)$/;

/** @param {string} key */
function invitation(key) {
  if (key.endsWith("point")) return t("Paste or import this section's points", "粘贴或导入本剖面的测量点");
  if (key.endsWith("section")) return t("Paste or import sections", "粘贴或导入剖面");
  if (key.endsWith("pipeline")) return t("Paste or import pipelines", "粘贴或导入管线");
  return t("Paste or import members", "粘贴或导入构件与附件");
}

/** @param {{ job: { id: string, kind: string }, table: { key: string } }} properties */
export function Paste({ job, table }) {
  if (job.kind !== "ship-tank-geometric" || !TAKES_ROWS.test(table.key)) return null;
  return html`<div class="paste" data-paste=${table.key} key="${job.id}/${table.key}">
    <${Fold} title=${invitation(table.key)}><${PasteBox} jobId=${job.id} tableKey=${table.key} /><//>
  </div>`;
}
