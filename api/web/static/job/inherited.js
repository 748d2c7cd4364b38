// Values that a job's form holds without their being typed: carried over from another job, or stored earlier.
// The rules are the service's, and come with the schema: `stated_for` and `from_plate`.
import { useForm } from "../core/form.js";
import { asGiven, choice } from "../core/format.js";
import { pick, t } from "../core/i18n.js";
import { fieldsOf, isEmpty, parseNumber, toBody } from "../core/schema.js";
import { html } from "../core/ui.js";
import { Verbatim } from "../core/widgets.js";

/** @typedef {Record<string, any>} Values By the path of the field, such as `settings.product`. */
/** @typedef {{ name: string, title: string, title_zh: string, enum?: unknown[], default?: unknown, stated_for?: string[], from_plate?: string }} Field */

/** @param {unknown} value */
const plain = (value) => (isEmpty(value) ? "" : (parseNumber(value) ?? String(value).trim().toLowerCase()));

/**
 * The inherited fields that are not typed anew, and rest on one that changes or itself lapses.
 * @param {Field[]} fields
 * @param {Values} inherited
 * @param {Values} typed
 * @param {string[]} carried
 */
function lapsedOf(fields, inherited, typed, carried) {
  const moved = fields
    .filter(({ name }) => name in typed)
    .filter(
      (field) => plain(isEmpty(typed[field.name]) ? field.default : typed[field.name]) !== plain(inherited[field.name]),
    )
    .map(({ name }) => name);
  /** @param {Field} field */
  const grounds = (field) => [...(field.stated_for ?? []), ...(carried.includes(field.name) ? [field.from_plate] : [])];
  const kept = fields.filter(({ name }) => !(name in typed) && !isEmpty(inherited[name]));
  /** @param {Field} field */
  const lapses = (field) =>
    !moved.includes(field.name) && grounds(field).some((ground) => moved.includes(`settings.${ground}`));
  for (let field = kept.find(lapses); field; field = kept.find(lapses)) moved.push(field.name);
  return kept.filter(({ name }) => moved.includes(name));
}

/**
 * A form that also tells what is `typed`, what has `lapsed`, and what is still `carried` over.
 * @param {{ schema: any, draft: string, inherited: Values, carried: string[] }} settings
 */
export function useInheritingForm({ schema, draft, inherited, carried }) {
  /** @type {Field[]} */
  const fields = fieldsOf(schema);
  // With nothing underneath, the form's own values are just what was typed.
  const form = useForm({ schema, draft, initial: Object.fromEntries(fields.map(({ name }) => [name, undefined])) });
  const state = () => {
    const typed = Object.fromEntries(Object.entries(form.current()).filter(([, value]) => value !== undefined));
    const lapsed = lapsedOf(fields, inherited, typed, carried);
    const defaults = (/** @type {Field[]} */ some) =>
      Object.fromEntries(some.map((field) => [field.name, field.default]));
    return {
      typed,
      lapsed,
      carried: fields.filter(
        (field) => carried.includes(field.name) && !(field.name in typed) && !lapsed.includes(field),
      ),
      values: { ...defaults(fields), ...inherited, ...defaults(lapsed), ...typed },
    };
  };
  return { ...form, ...state(), inherited, state, body: () => toBody(fields, state().values, schema, true) };
}

/** @typedef {ReturnType<typeof useInheritingForm>} InheritingForm */

/**
 * The form's fields, those that are carried over saying so in their labels.
 * @param {InheritingForm} form
 * @returns {Field[]}
 */
export const markedFields = (form) =>
  form.fields.map((/** @type {Field} */ field) =>
    form.carried.some(({ name }) => name === field.name)
      ? { ...field, title: `${field.title} · carried over`, title_zh: `${field.title_zh} · 沿用` }
      : field,
  );

/** @param {{ fields: Field[], values: Values }} properties */
function ValueList({ fields, values }) {
  /** @param {Field} field */
  const shown = (field) => {
    const value = values[field.name];
    if (field.enum) return choice(value);
    return typeof value === "number" ? asGiven(value) : html`<${Verbatim}>${value}<//>`;
  };
  return html`<dl class="figures">
    ${fields.map((field) => html`<div data-path=${field.name}><dt>${pick(field, "title")}</dt><dd>${shown(field)}</dd></div>`)}
  </dl>`;
}

/** @param {{ form: InheritingForm, source?: { job: string | null, name: string | null } }} properties */
export function Inherited({ form, source }) {
  const fromPlate = form.carried.filter((field) => field.from_plate);
  return html`${
    form.lapsed.length > 0 &&
    html`<div class="notice warn stack" role="status" id="lapsed">
      <b>${t("Cleared, because what it was given for has changed. Enter it again if it still holds.", "以下内容所依据的设置已更改，故已清除；如仍适用，请重新填写。")}</b>
      <${ValueList} fields=${form.lapsed} values=${form.inherited} />
    </div>`
  }
  ${
    form.carried.length > 0 &&
    html`<div class="notice plain stack" id="carried">
      <b>${t("The fields so marked are carried over from", "标有“沿用”的各项取自作业")} <${Verbatim}>${source?.name}<//></b>
      ${
        fromPlate.length > 0 &&
        html`<p>${t("These differ from one to the next. Check them against the plate:", "以下各项并非同型号都相同，请按铭牌核对：")}</p>
          <${ValueList} fields=${fromPlate} values=${form.values} />`
      }
    </div>`
  }`;
}
