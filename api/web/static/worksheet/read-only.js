// The worksheet of a job that cannot be changed here: at the office, or once it is cancelled or archived.
import { useGet } from "../core/api.js";
import { pick } from "../core/i18n.js";
import { html, useEffect, useState } from "../core/ui.js";
import { Dialog, Findings, Loading, Problem } from "../core/widgets.js";
import { concerning } from "../job/place.js";
import { TankBar } from "./bar.js";
import { CellValues } from "./cell.js";
import { Grid } from "./grid.js";

/** @typedef {import("../job/place.js").Json} Json */

/** @param {{ job: Json, wanted?: string }} properties */
export function ReadOnlySheet({ job, wanted }) {
  const [part, setPart] = useState(String(job.live?.tanks?.[0]?.key ?? ""));
  const [key, setKey] = useState(wanted);
  /** @type {Json} */
  const { data: sheet, problem } = useGet(
    `/jobs/${job.id}/worksheet?part=${part}`,
    /** @type {any} */ ({ when: concerning(job.id), keeps: true }),
  );
  /** @type {Json} */
  const { data: cell, problem: refusal } = useGet(key && `/jobs/${job.id}/steps/${key}`);
  useEffect(() => void (cell && setPart(cell.step.part)), [cell]);
  if (!sheet) return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;
  return html`${sheet.parts.length > 1 && html`<div class="tank-bar"><${TankBar} sheet=${sheet} part=${part} onChoose=${setPart} /></div>`}
    <${Problem} problem=${refusal} />
    <${Grid} job=${job} sheet=${sheet} current=${cell?.step.key} onOpen=${setKey} />
    ${
      cell &&
      html`<${Dialog} title=${pick(cell.step, "title")} onClose=${() => setKey(undefined)}>
        <${CellValues} cell=${cell} /><${Findings} findings=${cell.findings} />
      <//>`
    }`;
}
