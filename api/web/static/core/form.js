// A form drawn from a JSON schema. What is typed stays in the browser until the service has stored it.
import { upload } from "./api.js";
import { choice } from "./format.js";
import { pick, t } from "./i18n.js";
import { fieldsAsked, fieldsOf, isEmpty, isNumeric, resolve, toBody, withLabels } from "./schema.js";
import { html, remember, remembered, useEffect, useRef, useState } from "./ui.js";
import { FileDrop, Problem, useWork, Verbatim } from "./widgets.js";

const MOST_BUTTONS = 4;

export function useForm({ schema, initial = {}, draft, omit = [] }) {
  const fields = fieldsOf(schema).filter(({ name }) => !omit.includes(name));
  const fresh = () => ({ ...Object.fromEntries(fields.map((field) => [field.name, field.default])), ...initial });
  const [, redraw] = useState();
  // A ref, because Enter can arrive before the last digit has been drawn.
  const typed = useRef(draft ? remembered(`draft.${draft}`, {}) : {});
  const replace = (values) => {
    typed.current = values;
    if (draft) remember(`draft.${draft}`, Object.keys(values).length ? values : undefined);
    redraw({});
  };
  const current = () => ({ ...fresh(), ...typed.current });
  return {
    schema,
    fields: fieldsAsked(fields, current()),
    current,
    values: current(),
    set: (values) => replace({ ...typed.current, ...values }),
    touched: () => Object.keys(typed.current).filter((name) => !isEmpty(typed.current[name])),
    clear: () => replace({}),
    body: (strict = true) => toBody(fieldsAsked(fields, current()), current(), schema, strict),
    /** The outbox keeps a request over a reload. A draft kept beside it would invite sending it again. */
    async handOver(send) {
      if (draft) remember(`draft.${draft}`, undefined);
      try {
        await send();
        typed.current = {};
      } finally {
        replace(typed.current);
      }
    },
    ...useWork(),
  };
}

function Options({ field, value, options, onChange }) {
  const title = pick(field, "title");
  if (options.length > MOST_BUTTONS || field.listed) {
    return html`<label class="field"><span>${title}</span>
      <select name=${field.path} class=${field.listed ? "verbatim" : ""} value=${String(value ?? "")}
        onChange=${({ target }) => onChange(options.find(([option]) => String(option) === target.value)?.[0] ?? "")}>
        <option value="">–</option>
        ${options.map(([option, name]) => html`<option value=${String(option)}>${name}</option>`)}
      </select>
    </label>`;
  }
  const clearable = !field.required && isEmpty(field.default);
  return html`<fieldset class="field ${field.type === "boolean" ? "question" : ""}"><legend>${title}</legend>
    <div class="options">
      ${options.map(([option, name]) => html`<label>
        <input type="radio" class="unseen" name=${field.path} value=${String(option)} checked=${value === option}
          onClick=${() => onChange(clearable && value === option ? "" : option)} />${name}
      </label>`)}
    </div>
  </fieldset>`;
}

function Rows({ field, value, form, onChange }) {
  const rows = value || [];
  const columns = fieldsOf(resolve(field.items, form.schema), form.schema);
  return html`<fieldset class="field wide stack"><legend>${pick(field, "title")}</legend>
    ${rows.map((row, index) => html`<div class="row line">
      ${columns.map((column) => html`<${Field} form=${form} value=${row[column.name]}
        field=${{ ...column, path: `${field.name}[${index}].${column.name}` }}
        onChange=${(cell) => onChange(rows.with(index, { ...row, [column.name]: cell }))} />`)}
      <button type="button" aria-label=${t("Remove this row", "删除此行")} onClick=${() => onChange(rows.toSpliced(index, 1))}>✕</button>
    </div>`)}
    <button type="button" name=${`${field.name}.add`} onClick=${() => onChange([...rows, {}])}>${t("+ Add a row", "+ 添加一行")}</button>
  </fieldset>`;
}

function Upload({ field, value, form }) {
  const [sent, setSent] = useState(0);
  const { busy, problem, run } = useWork();
  const take = (file) => run(async () => {
    const stored = await upload(`/files?name=${encodeURIComponent(file.name)}`, file, setSent);
    form.set({ [field.name]: stored.sha256, ...(field.name === "sha256" && { name: file.name }) });
  });
  return html`<div class="field wide"><span>${pick(field, "title")}</span>
    <${FileDrop} onFile=${take}>${value ? html`<${Verbatim}>✓ ${field.name === "sha256" ? form.values.name : value.slice(0, 12)}<//>` : undefined}<//>
    ${busy && html`<progress value=${sent} aria-label=${t("Sending", "上传中")}></progress>`}
    <${Problem} problem=${problem} />
  </div>`;
}

function Control({ field, value, onChange, form, options }) {
  const shared = { field, value, onChange, form };
  if (options) return html`<${Options} ...${shared} field=${{ ...field, listed: true }} options=${options} />`;
  if (field.enum) return html`<${Options} ...${shared} options=${field.enum.map((option) => [option, choice(option)])} />`;
  if (field.type === "boolean") return html`<${Options} ...${shared} options=${[[true, t("Yes", "是")], [false, t("No", "否")]]} />`;
  if (field.type === "array") return html`<${Rows} ...${shared} />`;
  if (field.format === "file") return html`<${Upload} ...${shared} />`;
  // A tablet's decimal keyboard has no minus sign.
  const neverNegative = (field.minimum ?? field.exclusiveMinimum) >= 0;
  return html`<label class="field"><span class=${field.required ? "required" : ""}>${pick(field, "title")}</span>
    <input name=${field.path} type=${{ date: "date", password: "password" }[field.format] ?? "text"} value=${value ?? ""}
      autocomplete="off" inputmode=${isNumeric(field) && neverNegative ? "decimal" : "text"} aria-required=${!!field.required}
      aria-invalid=${form.problem?.field === field.path} onInput=${({ target }) => onChange(target.value)} />
  </label>`;
}

function Field(properties) {
  const { field, form } = properties;
  const wide = ["array", "boolean"].includes(field.type) || field.format === "file";
  return html`<div class=${wide ? "wide" : ""}>
    <${Control} ...${properties} />
    ${form.problem?.field === field.path && html`<${FieldProblem} form=${form} />`}
  </div>`;
}

function FieldProblem({ form: { problem, fields } }) {
  const element = useRef();
  useEffect(() => void element.current?.scrollIntoView({ block: "center" }), [problem]);
  // The label above already names the field.
  const short = (text) => (text.startsWith(problem.field) ? text.slice(problem.field.length + 1).trim() : text);
  const shown = withLabels({ detail: short(problem.detail), detail_zh: short(problem.detail_zh) }, fields);
  return html`<div ref=${element}><${Problem} problem=${shown} /></div>`;
}

export const Fields = ({ form, fields = form.fields, choices = {} }) => html`<div class="fields">
  ${fields.map((field) => html`<${Field} key=${field.name} form=${form} field=${{ ...field, path: field.name }}
    value=${form.values[field.name]} options=${choices[field.name]} onChange=${(value) => form.set({ [field.name]: value })} />`)}
</div>`;

/** A problem that none of these fields shows. */
export function OtherProblem({ form, fields = form.fields }) {
  const path = form.problem?.field ?? "";
  return fields.some(({ name }) => path === name || (path.startsWith(`${name}[`) && path.includes("].")))
    ? null
    : html`<${Problem} problem=${withLabels(form.problem, form.fields)} />`;
}

export function Form({ submit, onSubmit, onChange, choices, children, ...settings }) {
  const form = useForm(settings);
  useEffect(() => void onChange?.(form.body(false)), [JSON.stringify(form.values)]);
  const send = (event) => {
    event.preventDefault();
    form.run(() => form.handOver(() => onSubmit(form.body())));
  };
  return html`<form class="stack" novalidate onSubmit=${send}>
    <${Fields} form=${form} choices=${choices} />
    ${children}
    <${OtherProblem} form=${form} />
    <button type="submit" class="primary big" disabled=${form.busy} aria-busy=${!!form.busy}>${submit}</button>
  </form>`;
}

/** A schema for a few text fields: { reason: ["Reason", "原因"] }. */
export const textSchema = (titles, required = Object.keys(titles)) => ({
  properties: Object.fromEntries(
    Object.entries(titles).map(([name, [title, title_zh]]) => [name, { type: "string", title, title_zh }]),
  ),
  required,
});
