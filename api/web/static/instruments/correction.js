// Correcting a mistyped register entry. Unlike a renewal, it holds for the readings already taken.
import { post, useGet } from "../core/api.js";
import { Form } from "../core/form.js";
import { when } from "../core/format.js";
import { pick, t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { Badge, Fold, Loading, Problem, Verbatim } from "../core/widgets.js";
import { linkTo } from "./links.js";

/** @typedef {Record<string, unknown>} Values */
/** @typedef {{ time: string, operator: string, reason: string, changes: Values[] }} Erratum */
/** @typedef {Values & { name: string, certificate_seq: number, in_force: boolean, errata: Erratum[] }} Entry */
/** @typedef {{ id: string, name: string, opened: string, issued_as: string | null }} ReachedJob */
/** @typedef {{ properties: Record<string, { default?: unknown }>, required: string[] }} Schema */
/** @typedef {{ jobs: ReachedJob[], gauging_count: number }} Reached */
/**
 * @template Data
 * @typedef {{ data?: Data, problem?: unknown, reload: () => Promise<void> }} Fetched
 */

const JOBS_IN_SIGHT = 5;
const REASON = { type: "string", title: "Reason for the correction", title_zh: "更正原因" };

/**
 * An instrument's certificates, newest first.
 * @param {string} name
 * @returns {Fetched<{ items: Entry[] }>}
 */
export function useEntries(name) {
  const concerns = (/** @type {{ kind: string }} */ event) => event.kind.startsWith("instrument.");
  return useGet(`/register-entries?name=${encodeURIComponent(name)}`, { when: concerns, everyMs: 0 });
}

/** @param {Entry} entry */
export const linkToCorrect = (entry) => `${linkTo("correct", entry.name)}/${entry.certificate_seq}`;

/** @param {{ entry?: Entry }} properties */
export function Errata({ entry }) {
  /** @param {Values} change */
  const line = (change) => html`<div>${pick(change, "item")}${t(": ", "：")}
    <span class="verbatim change">${pick(change, "before")} → ${pick(change, "after")}</span></div>`;
  return entry?.errata.map(
    (erratum) => html`<div class="notice plain erratum">
      <b>${t("Corrected", "已更正")}</b> <span class="muted">${when(erratum.time)} <${Verbatim}>${erratum.operator}<//></span>
      ${erratum.changes.map(line)}
      <div>${t("Reason: ", "原因：")}<${Verbatim}>${erratum.reason}<//></div>
    </div>`,
  );
}

/** @param {ReachedJob} job */
const jobLink = (job) => html`<a class="card link" key=${job.id} href="#/jobs/${job.id}">
  <b><${Verbatim}>${job.name}<//></b>
  <span class="muted">${when(job.opened)}</span>
  ${
    job.issued_as &&
    html`<span><${Badge} tone="warn">${t("Issued: will need a revision", "已签发，须修订")}<//>
      ${" "}<${Verbatim}>${job.issued_as}<//></span>`
  }
</a>`;

/** @param {Reached} reach */
function Reach({ jobs, gauging_count: gaugings }) {
  const issuedFirst = jobs.toSorted((a, b) => Number(!a.issued_as) - Number(!b.issued_as));
  const more = issuedFirst.slice(JOBS_IN_SIGHT);
  const consequence = t(
    "Each is computed again and must be signed again. A certificate already issued stays as it is until you issue a revision.",
    "这些作业将重新计算，已有签字随之失效。已签发的证书保持原样，须另行签发修订版。",
  );
  const atTheHatch = t(
    `Gaugings that it touches: ${gaugings}. Each keeps its result, and says so if its level no longer holds.`,
    `涉及 ${gaugings} 次液舱计量。原结果保留，液位因此改变的将标明。`,
  );
  return html`<section class="card stack" id="reach">
    <h2>${t(`Jobs that this touches: ${jobs.length}`, `此更正涉及 ${jobs.length} 项作业`)}</h2>
    ${jobs.length > 0 && html`<p class="notice warn">${consequence}</p>`}
    ${issuedFirst.slice(0, JOBS_IN_SIGHT).map(jobLink)}
    ${more.length > 0 && html`<${Fold} title=${t("The other jobs", "其余作业")}>${more.map(jobLink)}<//>`}
    ${gaugings > 0 && html`<p>${atTheHatch}</p>`}
  </section>`;
}

/**
 * Only what differs is sent, so that another tablet's correction of another field stands.
 * @param {Schema} schema
 * @param {Entry} entry
 * @param {Values} body
 */
function changesOf(schema, entry, body) {
  const typed = Object.entries(schema.properties).map(([name, field]) => [name, body[name] ?? field.default ?? null]);
  return Object.fromEntries(
    typed.filter(([name, value]) => name !== "name" && JSON.stringify(value) !== JSON.stringify(entry[String(name)])),
  );
}

/**
 * @param {object} properties
 * @param {string} properties.name
 * @param {number} properties.seq
 * @param {(kind: unknown) => unknown} properties.hint
 * @param {Values} properties.choices
 * @param {(name: string) => Promise<void>} properties.onSaved
 */
export function CorrectionForm({ name, seq, hint, choices, onSaved }) {
  /** @type {Fetched<{ certificate_form: Schema }>} */
  const drivers = useGet("/drivers");
  /** @type {Fetched<Reached>} */
  const reach = useGet(`/register-entries/${seq}/reach`);
  const entries = useEntries(name);
  const [typed, setTyped] = useState(/** @type {Values} */ ({}));
  const problem = drivers.problem ?? reach.problem ?? entries.problem;
  if (problem) return html`<${Problem} problem=${problem} />`;
  if (!drivers.data || !reach.data || !entries.data) return html`<${Loading} />`;
  const entry = entries.data.items.find((each) => each.certificate_seq === seq);
  if (!entry) return html`<p>${t("This instrument has no such certificate.", "该器具没有这份证书。")}</p>`;
  const form = drivers.data.certificate_form;
  const schema = {
    ...form,
    properties: { ...form.properties, reason: REASON },
    required: [...form.required, "reason"],
  };
  /** @param {Values} body */
  const save = async (body) => {
    await post(`/register-entries/${seq}/corrections`, { changes: changesOf(form, entry, body), reason: body.reason });
    await onSaved(name);
  };
  const looksRenewed = ["certificate_number", "valid_until"].every(
    (field) => typed[field] && typed[field] !== entry[field],
  );
  // A draft left from another day would otherwise go in unseen.
  const changed = Object.keys(typed).length ? Object.keys(changesOf(form, entry, typed)) : [];
  const titles = changed.map((field) => pick(form.properties[field], "title")).join(t("; ", "、"));
  const renewal = html`<div class="notice warn stack" role="status">
    ${t(
      "Both the number and the date differ. If this is a new certificate, renew instead: a correction would put earlier readings under it too.",
      "证书编号和有效期都已改动。如果这是一份新证书，请改用“更新证书”；更正会把已有读数也归到它名下。",
    )}
    <a class="button" href=${linkTo("certificate", name)}>${t("Renew the certificate", "更新证书")}</a>
  </div>`;
  return html`<h1>${t("Correct a mistyped entry", "更正录入错误")} · <${Verbatim}>${name} · ${entry.certificate_number}<//></h1>
    <p>${t(
      "Make the entry agree with the paper certificate. The correction also holds for the readings already taken under it.",
      "请把登记内容改为与纸质证书一致。更正对该证书下的已有读数同样生效。",
    )}</p>
    <${Reach} ...${reach.data} />
    <div class="card stack">
      <${Form} schema=${schema} initial=${entry} draft=${`correction:${seq}`} omit=${["name"]} choices=${choices}
        submit=${t("Correct it", "确认更正")} onChange=${setTyped} onSubmit=${save}>
        ${hint(typed.kind)}
        ${titles && html`<p class="notice plain" id="changed">${t("To be corrected: ", "将更正：")}<b>${titles}</b></p>`}
        ${looksRenewed && renewal}
      <//>
    </div>`;
}
