// Starting from something: the section before, another tank, or an earlier job.
import "./style.js";
import { post, useGet } from "../core/api.js";
import { Fields, OtherProblem, textSchema, useForm } from "../core/form.js";
import { when } from "../core/format.js";
import { pick, t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { Action, Dialog, Loading, Problem, Verbatim } from "../core/widgets.js";
import { asNew, cellsOf } from "./order.js";

/** @typedef {import("../job/place.js").Json} Json */
/** @typedef {{ job: Json, sheet: import("./order.js").Sheet, hand: import("../job/work.js").Hand }} Given */

const MOST_LISTED = 20;
const NAME = textSchema({ name: ["Name of the new tank", "新液舱的舱名"] });
/** @type {Record<string, string>} */
const OTHER_SIDE = { P: "S", S: "P", 左: "右", 右: "左", port: "starboard", starboard: "port" };

export const whatIsCopied = () =>
  t(
    "Layout and members are copied and marked so. What was measured is only shown as expected, and must be measured anew.",
    "沿用布点和构件，并加注标记。原测量值仅作预期值显示，仍须逐项实测。",
  );

/** @type {(given: Given, body: Json, about: Json) => Promise<void>} */
async function copy({ job, hand }, body, about) {
  const changed = await post(`/jobs/${job.id}/changes`, { action: "copy", ...body });
  hand.ask(/** @type {any} */ (undefined));
  hand.acted(changed, { action: "copy", ...body }, about);
}

/** @param {string} name */
const asTitle = (name) => ({ title: name, title_zh: name });

/** @param {Json} job */
const sisterWords = (job) =>
  job.kind === "rail-car"
    ? t("Begin from a car of this type", "沿用同型罐车")
    : t("Begin from a sister ship", "沿用姊妹船");

/**
 * The offers that suit the step in hand.
 * @param {Given} given
 */
export function Starts(given) {
  const { job, sheet, hand } = given;
  const { step } = hand;
  const hasTanks = sheet.parts.some((part) => part.key && !part.void_seq);
  const cells = cellsOf(sheet.tables);
  const isNewCar = job.kind === "rail-car" && !job.results.length && !cells.some(({ cell }) => cell.expected);
  const { row, table } = cells.find(({ cell }) => cell.key === step?.key) ?? {};
  const before = row && table?.rows[table.rows.indexOf(row) - 1];
  const isEmptyRow = row && !cellsOf(row.tables).some(({ cell }) => cell.text || cell.expected);
  const offers = [
    hasTanks &&
      hand.isEntering &&
      asNew(hand.key ?? "") === "tank.new" &&
      html`<button id="copy-tank" onClick=${() => hand.ask({ copies: "tank" })}>${t("Copy or mirror another tank…", "沿用或镜像已有液舱…")}</button>`,
    (sheet.add_key ? !hasTanks : isNewCar) &&
      html`<button id="copy-job" onClick=${() => hand.ask({ copies: "job" })}>${sisterWords(job)}…</button>`,
    isEmptyRow &&
      before?.actions.includes("copy") &&
      html`<${Action} id="copy-row" onClick=${() => copy(given, { key: row.key, from_key: before.key }, { named: { title: row.title, title_zh: row.title_zh }, isRow: true })}>
        ${t(`Begin from ${before.title}`, `沿用${before.title_zh} 的布点`)}
      <//>`,
  ].filter(Boolean);
  return offers.length > 0 && html`<div class="stack starts">${offers}</div>`;
}

/** @param {Given & { onClose: () => void }} given */
export function CopyTank(given) {
  const tanks = given.sheet.parts.filter((part) => part.key && !part.void_seq);
  const [fromKey, setFromKey] = useState((tanks.find(({ key }) => key === given.hand.part) ?? tanks.at(-1))?.key);
  const [chosen, setMirrored] = useState(/** @type {boolean | undefined} */ (undefined));
  const from = tanks.find(({ key }) => key === fromKey);
  const isCentre = given.job.live?.tanks?.find((/** @type {Json} */ { key }) => key === fromKey)?.side === "centre";
  const opposite = from?.title.replace(
    /(?<![A-Za-z])([PS]|port|starboard)(?![A-Za-z])|[左右]/,
    (side) => OTHER_SIDE[side],
  );
  const isFree = !tanks.some(({ title }) => title === opposite);
  const mirrored = !isCentre && (chosen ?? isFree);
  const form = useForm(/** @type {any} */ ({ schema: NAME, initial: { name: mirrored && isFree ? opposite : "" } }));
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    form.run(() => {
      const { name } = /** @type {Json} */ (form.body());
      return copy(given, { from_key: fromKey, mirrored, name }, { named: asTitle(name) });
    });
  };
  /** @type {(name: string, value: unknown, checked: boolean, words: unknown, choose: () => void) => unknown} */
  const option = (name, value, checked, words, choose) =>
    html`<label><input type="radio" class="unseen" name=${name} value=${String(value)} checked=${checked} onClick=${choose} />${words}</label>`;
  return html`<${Dialog} title=${t("Begin from another tank", "沿用已有液舱")} onClose=${given.onClose}>
    <p class="muted">${whatIsCopied()}</p>
    <form class="stack" novalidate onSubmit=${submit}>
      <fieldset class="field"><legend>${t("From", "沿用哪个舱")}</legend><div class="options">
        ${tanks.map((tank) => option("from_key", tank.key, tank === from, html`<${Verbatim}>${pick(tank, "title")}<//>`, () => setFromKey(tank.key)))}
      </div></fieldset>
      ${
        !isCentre &&
        html`<fieldset class="field"><legend>${t("The new tank lies", "新液舱位于")}</legend><div class="options">
          ${option("mirrored", true, mirrored, t("On the other side: mirrored", "另一舷（镜像）"), () => setMirrored(true))}
          ${option("mirrored", false, !mirrored, t("On the same side", "同一舷"), () => setMirrored(false))}
        </div></fieldset>`
      }
      <${Fields} form=${form} />
      <${OtherProblem} form=${form} />
      <button type="submit" class="primary big" aria-busy=${!!(/** @type {Json} */ (form).busy)}>${t("Add the tank", "添加液舱")}</button>
    </form>
  <//>`;
}

/** @param {Given & { onClose: () => void }} given */
export function CopyJob(given) {
  const { job, onClose } = given;
  const [search, setSearch] = useState("");
  /** @type {Json} */
  const { data, problem } = useGet(
    `/jobs?kind=${job.kind}&limit=${MOST_LISTED}&search=${encodeURIComponent(search)}`,
    /** @type {any} */ ({ keeps: true }),
  );
  /** @type {Json[]} */
  const found = (data?.items ?? []).filter((/** @type {Json} */ each) => each.id !== job.id);
  /** @param {Json} other */
  const item = (other) => html`<${Action} key=${other.id} class="act" data-job=${other.id}
      onClick=${() => copy(given, { from_job: other.id }, { named: asTitle(other.name) })}>
    <b><${Verbatim}>${[other.name, other.details.ship, other.details.customer].filter(Boolean).join(" · ")}<//></b>
    <span>${when(other.opened)}</span>
  <//>`;
  return html`<${Dialog} title=${sisterWords(job)} onClose=${onClose}>
    <p class="muted">${whatIsCopied()}</p>
    <label class="field"><span>${t("Search by ship, car, customer or name", "按船名、车号、委托单位或名称搜索")}</span>
      <input type="search" name="search" value=${search} onInput=${(/** @type {Json} */ { target }) => setSearch(target.value)} />
    </label>
    <${Problem} problem=${problem} />
    ${data ? found.map(item) : !problem && html`<${Loading} />`}
    ${data && !found.length && html`<p class="muted">${t("No other job of this kind was found.", "没有找到同类作业。")}</p>`}
    ${data?.more && html`<p class="muted">${t("Search to find earlier jobs.", "更早的作业请搜索。")}</p>`}
  <//>`;
}
