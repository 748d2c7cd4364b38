// A job's name, details, settings and instruments: entered at the start, and amended later.
import { operator, post, useGet, useHealth } from "../core/api.js";
import { Fields, OtherProblem, textSchema } from "../core/form.js";
import { pick, t } from "../core/i18n.js";
import { html, useEffect, useState } from "../core/ui.js";
import { Findings, isDoubt } from "../core/verdicts.js";
import { useAmending } from "./amending.js";
import { Inherited, markedFields, useInheritingForm } from "./inherited.js";
import { LifeControls } from "./life.js";

const DETAILS = { "details.ship": ["Ship", "船名"], "details.customer": ["Customer", "委托单位"] };

const prefixed = (prefix, values) => Object.fromEntries(Object.entries(values).map(([name, value]) => [`${prefix}.${name}`, value]));
const flat = (job) => ({
  ...prefixed("details", job.details ?? {}),
  ...prefixed("settings", job.settings),
  ...prefixed("instruments", job.instruments),
});

/** One flat form, whose field names are the paths by which the service names a problem. */
function schemaOf(kind, editing) {
  const isCar = kind.kind === "rail-car";
  const { "details.ship": _, ...ashore } = DETAILS;
  const about = textSchema({ name: isCar ? ["Car number", "车号"] : ["Name of the job", "作业名称"], ...(isCar ? ashore : DETAILS) });
  // Details given at signing can be corrected here too.
  for (const { field, ...titles } of editing ?? []) about.properties[`details.${field}`] = { type: "string", ...titles };
  const roles = Object.fromEntries(kind.roles.map((role) => [role.name, { ...role, type: "string" }]));
  return {
    $defs: kind.settings_form.$defs,
    properties: { ...about.properties, ...prefixed("settings", kind.settings_form.properties), ...prefixed("instruments", roles) },
    required: ["name", ...(kind.settings_form.required ?? []).map((name) => `settings.${name}`)],
  };
}

/** An emptied field is said to be empty, or the service would keep or inherit its old value. */
function nested(form, fields) {
  const entered = form.body();
  const body = { details: {}, settings: {}, instruments: {} };
  for (const field of fields) {
    const [group, name] = field.name.split(".");
    const noInstrument = field.name in form.inherited ? null : undefined;
    const blank = { details: "", settings: field.default ?? null, instruments: noInstrument }[group];
    if (name) body[group][name] = entered[field.name] ?? blank;
    else body[group] = entered[group];
  }
  return body;
}

const givenPaths = (source) => Object.entries(source ? flat(source) : {}).filter(([, value]) => value !== null).map(([path]) => path);

export function useInstrumentNames() {
  const registered = useGet("/register").data?.items ?? [];
  return [...new Set([...(useHealth()?.instruments ?? []), ...registered].map(({ name }) => name))];
}

function Setup({ form, source, names, submit, onSubmit, children }) {
  const isRole = ({ name }) => name.startsWith("instruments.");
  const fields = markedFields(form);
  const roles = fields.filter(isRole);
  const options = ({ name }) => [...new Set([...names, form.values[name]])].filter(Boolean).map((each) => [each, each]);
  const choices = Object.fromEntries(roles.map((role) => [role.name, options(role)]));
  const send = (event) => (event.preventDefault(), form.run(onSubmit));
  return html`<form class="stack" novalidate onSubmit=${send}>
    <section class="card stack">
      <${Fields} form=${form} fields=${fields.filter((field) => !isRole(field))} />
      <${Inherited} form=${form} source=${source} />${children}
    </section>
    <section class="card stack">
      <h2>${t("Instruments used", "所用器具")}</h2>
      <p class="muted">${t("Register each before measuring, so that its corrections apply.", "请先登记再测量，以便应用修正值。")}</p>
      <${Fields} form=${form} fields=${roles} choices=${choices} />
    </section>
    <${OtherProblem} form=${form} />
    <button type="submit" class="primary big" disabled=${form.busy}>${submit}</button>
  </form>`;
}

export function NewJob({ kind }) {
  const names = useInstrumentNames();
  const [type, setType] = useState("");
  const when = (event) => event.kind.startsWith("job.") && event.kind !== "job.step";
  const last = useGet(type ? `/job-kinds/${kind.kind}/starting-point?type=${encodeURIComponent(type)}` : null, { when }).data;
  const byName = Object.fromEntries(kind.roles.filter(({ name }) => names.includes(name)).map(({ name }) => [name, name]));
  const inherited = { ...prefixed("instruments", byName), ...(last && flat(last)) };
  const form = useInheritingForm({ schema: schemaOf(kind), draft: `new.${kind.kind}`, inherited, carried: givenPaths(last) });
  useEffect(() => setType(form.typed[`settings.${kind.type_setting}`] ?? ""));
  const start = () => form.handOver(async () => {
    // What is carried over is left to the service, which records where it came from.
    const carried = form.state().carried.map(({ name }) => name);
    const given = nested(form, form.fields.filter(({ name }) => !carried.includes(name)));
    const job = await post("/jobs", { kind: kind.kind, start_from: last?.job, ...given });
    location.hash = `#/jobs/${job.id}`;
  });
  return html`<h1>${pick(kind, "title")} <small class="muted">${kind.regulation}</small></h1>
    <${Setup} form=${form} source=${last} names=${names} submit=${t("Start", "开始")} onSubmit=${start}>
      <label class="field"><span>${t("Your name", "操作人")}</span>
        <input name="operator" maxlength="200" value=${operator.use()} onInput=${({ target }) => operator.set(target.value)} />
      </label>
    <//>`;
}

export function Amend({ job, kind, field }) {
  useEffect(() => {
    const [control] = field ? document.getElementsByName(field) : [];
    control?.focus({ preventScroll: true });
    control?.select?.();
    control?.scrollIntoView({ block: "center" });
  }, [field]);
  const when = (event) => event.job === job.id && event.kind === "job.amended";
  const source = useGet(`/jobs/${job.id}/carried-over`, { when }).data;
  const inherited = { name: job.name, ...flat(job) };
  const form = useInheritingForm({ schema: schemaOf(kind, kind.details), draft: `amend.${job.id}`, inherited, carried: givenPaths(source) });
  const { agreed, send, warning } = useAmending(job.id);
  const save = async () => {
    // Only what was touched: a value sent again would count as stated again.
    const { typed, lapsed } = form.state();
    const change = nested(form, form.fields.filter(({ name }) => name in typed || lapsed.some((field) => field.name === name)));
    if (!(await agreed(change))) return;
    await form.handOver(() => send(change));
    location.hash = `#/jobs/${job.id}`;
  };
  const doubts = job.findings.filter((each) => isDoubt(each) && each.cell === field);
  return html`${doubts.length > 0 && html`<div class="doubts sticks"><${Findings} findings=${doubts} /></div>`}
    <${Setup} form=${form} source=${source} names=${useInstrumentNames()} submit=${t("Save and recompute", "保存并重新计算")} onSubmit=${save} />
    ${warning}<${LifeControls} jobId=${job.id} />`;
}
