// Fills a member's form from the laboratory's list, and keeps a new member in it.
import { post } from "../core/api.js";
import { t } from "../core/i18n.js";
import { parseNumber, withLabels } from "../core/schema.js";
import { html } from "../core/ui.js";
import { Action } from "../core/widgets.js";
import { describe, PROFILE, profileOf, useMembers } from "./profile.js";

/** @typedef {import("./profile.js").Values} Values */
/** @typedef {import("./profile.js").Member} Member */
/**
 * @typedef {object} MemberForm What `useForm` gives.
 * @property {Values} values
 * @property {{ name: string }[]} fields
 * @property {() => Values} current
 * @property {(strict: boolean) => Values} body
 * @property {(values: Values) => void} set
 */

// Any other shape is cut to fit, so the next tank must not be offered this tank's length.
const OF_FIXED_LENGTH = ["plate", "box"];

/**
 * @param {Values} values
 * @param {Member} member
 */
function holds(values, member) {
  const listed = profileOf(member);
  return PROFILE.every((name) => values[name] === listed[name] || (name === "length_mm" && !listed[name]));
}

/** @param {MemberForm} form */
async function keep(form) {
  const profile = profileOf(form.body(false));
  if (!OF_FIXED_LENGTH.includes(String(profile.shape))) delete profile.length_mm;
  // A mistyped size is left out of the body. Sent as typed, it is refused by its name.
  for (const { name } of form.fields) {
    const typed = form.current()[name];
    if (/_(mm|l)$/.test(name) && PROFILE.includes(name) && typed && parseNumber(typed) === undefined) {
      profile[name] = typed;
    }
  }
  await post("/members", profile).catch((/** @type {unknown} */ problem) => {
    throw withLabels(problem, form.fields);
  });
}

/** @param {{ form: MemberForm }} properties */
export function MemberPicker({ form }) {
  const { data, reload } = useMembers();
  if (!data) return null;
  const members = data.items.filter((member) => !member.retired);
  const values = form.body(false);
  const picked = members.find((member) => holds(values, member));
  /** @param {{ target: HTMLSelectElement }} event */
  const pick = ({ target }) => {
    const member = members.find(({ id }) => id === target.value);
    form.set(Object.fromEntries(PROFILE.map((name) => [name, member?.[name] ?? ""])));
  };
  const list = html`<label class="field"><span>${t("Pick from the list of members", "从构件清单选取")}</span>
    <select name="listed_member" class="verbatim" value=${picked?.id ?? ""} onChange=${pick}>
      <option value="">–</option>
      ${members.map((member) => html`<option value=${member.id}>${member.name} · ${describe(member)}</option>`)}
    </select>
  </label>`;
  const words = picked ? t("✓ In the list", "✓ 已在构件清单中") : t("Keep this one in the list", "存入构件清单");
  // The button is always there, so that the fields do not move under a finger.
  return html`<div class="stack member-picker">
    ${members.length > 0 && list}
    <${Action} key=${JSON.stringify(profileOf(values))} name="keep_member" disabled=${!!picked || !values.name}
      onClick=${() => keep(form).then(reload)}>${words}<//>
  </div>`;
}
