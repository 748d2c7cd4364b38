// A job's name, details, settings and instruments: entered at the start, and amended later.
import { operator, post, useGet, useHealth } from "../core/api.js";
import { Fields, OtherProblem, textSchema, useForm } from "../core/form.js";
import { pick, t } from "../core/i18n.js";
import { html, useEffect, useState } from "../core/ui.js";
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
function nested(form, noInstrument) {
  const entered = form.body();
  const body = { name: entered.name, details: {}, settings: {}, instruments: {} };
  for (const field of form.fields) {
    const [group, name] = field.name.split(".");
    const blank = { details: "", settings: field.default ?? null, instruments: noInstrument }[group];
    if (name) body[group][name] = entered[field.name] ?? blank;
  }
  return body;
}

export function useInstrumentNames() {
  const registered = useGet("/register").data?.items ?? [];
  return [...new Set([...(useHealth()?.instruments ?? []), ...registered].map(({ name }) => name))];
}

function Setup({ form, names, submit, onSubmit, children }) {
  const isRole = ({ name }) => name.startsWith("instruments.");
  const roles = form.fields.filter(isRole);
  const options = ({ name }) => [...new Set([...names, form.values[name]])].filter(Boolean).map((each) => [each, each]);
  const choices = Object.fromEntries(roles.map((role) => [role.name, options(role)]));
  const send = (event) => (event.preventDefault(), form.run(() => form.handOver(onSubmit)));
  return html`<form class="stack" novalidate onSubmit=${send}>
    <section class="card stack">
      <${Fields} form=${form} fields=${form.fields.filter((field) => !isRole(field))} />${children}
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
  const last = useGet(type ? `/job-kinds/${kind.kind}/starting-point?type=${encodeURIComponent(type)}` : null).data;
  const byName = Object.fromEntries(kind.roles.filter(({ name }) => names.includes(name)).map(({ name }) => [name, name]));
  const initial = { ...prefixed("instruments", byName), ...(last && flat(last)) };
  const form = useForm({ schema: schemaOf(kind), draft: `new.${kind.kind}`, initial });
  useEffect(() => setType(form.values[`settings.${kind.type_setting}`] ?? ""));
  const start = async () => {
    const job = await post("/jobs", { kind: kind.kind, ...nested(form, undefined) });
    location.hash = `#/jobs/${job.id}`;
  };
  return html`<h1>${pick(kind, "title")} <small class="muted">${kind.regulation}</small></h1>
    <${Setup} form=${form} names=${names} submit=${t("Start", "开始")} onSubmit=${start}>
      ${last?.job && html`<p class="notice plain">${t("Settings are taken from the last job of this type.", "已沿用同型号上一次作业的设置。")}</p>`}
      <label class="field"><span>${t("Your name", "操作人")}</span>
        <input name="operator" maxlength="200" value=${operator.use()} onInput=${({ target }) => operator.set(target.value)} />
      </label>
    <//>`;
}

export function Amend({ job, kind }) {
  const form = useForm({ schema: schemaOf(kind, kind.details), draft: `amend.${job.id}`, initial: { name: job.name, ...flat(job) } });
  const save = async () => {
    await post(`/jobs/${job.id}/amendments`, nested(form, null));
    location.hash = `#/jobs/${job.id}`;
  };
  return html`<${Setup} form=${form} names=${useInstrumentNames()} submit=${t("Save and recompute", "保存并重新计算")} onSubmit=${save} />
    <${LifeControls} jobId=${job.id} />`;
}
