// A depot day. The address after the batch's id picks the screen.
import { atOffice } from "../core/api.js";
import { when } from "../core/format.js";
import { t } from "../core/i18n.js";
import { html, useRef } from "../core/ui.js";
import { Loading, Problem } from "../core/widgets.js";
import { AllBatches, titleOf } from "./list.js";
import { addressOf, useAnswer } from "./model.js";
import { Overview } from "./overview.js";
import { AddCars, NewBatch, SharedSetup } from "./setup.js";
import { CarSheet } from "./sheet.js";
import { Signing } from "./signing.js";

/** @typedef {import("./model.js").Batch} Batch */

// Here and not in index.html, so that the first screen does not pay for it.
document.head.append(
  Object.assign(document.createElement("link"), {
    rel: "stylesheet",
    href: new URL("batch.css", import.meta.url).href,
  }),
);

/** @param {{ id: string, path: string[], kind: unknown }} properties */
function OneBatch({ id, path: [tab = "", jobId], kind }) {
  const jobIds = useRef(/** @type {string[]} */ ([]));
  const { data, problem, show } = useAnswer(`/batches/${id}`, (event) =>
    event.job ? jobIds.current.includes(event.job) : !["reading", "file"].includes(event.kind),
  );
  if (!data) return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;
  const batch = /** @type {Batch} */ (data);
  jobIds.current = batch.cars.map(({ job }) => job);
  const car = tab === "car" && !atOffice() && batch.cars.find(({ job }) => job === jobId);
  if (car) return html`<${CarSheet} key=${car.job} batch=${batch} car=${car} show=${show} />`;
  const atStation = { add: [t("Add cars", "添加车辆"), AddCars], setup: [t("Shared", "整批设置"), SharedSetup] };
  /** @type {Record<string, any[]>} */
  const tabs = {
    "": [t("Cars", "车辆"), Overview],
    sign: [t("Sign", "签字签发"), Signing],
    ...(!atOffice() && atStation),
  };
  const shown = Object.hasOwn(tabs, tab) ? tab : "";
  return html`<div class="job-head">
      <h1>${titleOf(batch)} <small class="muted">${when(batch.opened).slice(0, 10)}</small></h1>
      <nav class="tabs" aria-label=${t("This batch", "本批次")}>
        ${Object.entries(tabs).map(([name, [title]]) => html`<a href=${addressOf(batch, name)} aria-current=${name === shown && "page"}>${title}</a>`)}
      </nav>
    </div>
    <${tabs[shown]?.[1]} batch=${batch} kind=${kind} show=${show} />`;
}

/** @param {{ id?: string, path: string[], kinds: { kind: string }[] }} properties */
export function BatchScreen({ id, path, kinds }) {
  const kind = kinds.find((each) => each.kind === "rail-car");
  if (!id) return html`<${AllBatches} />`;
  return html`<div class="batch stack">
    ${id === "new" ? html`<${NewBatch} kind=${kind} />` : html`<${OneBatch} key=${id} id=${id} path=${path} kind=${kind} />`}
  </div>`;
}
