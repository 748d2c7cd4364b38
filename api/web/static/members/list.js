// Where the laboratory keeps its list of members.
import { post } from "../core/api.js";
import { Form } from "../core/form.js";
import { t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { Action, Dialog, Fold, Loading, Problem, Verbatim } from "../core/widgets.js";
import { describe, profileOf, useMembers } from "./profile.js";

/** @typedef {import("./profile.js").Member} Member */

/**
 * @param {object} properties
 * @param {unknown} properties.schema
 * @param {Partial<Member>} properties.member With no id, a new one.
 * @param {() => void} properties.onClose
 */
function MemberDialog({ schema, member, onClose }) {
  const path = member.id ? `/members/${member.id}` : "/members";
  const title = member.id ? t("Change the member", "修改构件") : t("Add a member", "添加构件");
  const retire = html`<${Action} name="retire" onClick=${() => post(`${path}/retirement`).then(onClose)}>
    ${t("Retire it from the list", "停用此构件")}<//>`;
  return html`<${Dialog} title=${title} onClose=${onClose}>
    <${Form} schema=${schema} initial=${profileOf(member)} draft=${`member:${member.id ?? ""}`}
      submit=${member.retired ? t("Bring it back", "恢复使用") : t("Save", "保存")}
      onSubmit=${(/** @type {object} */ body) => post(path, body).then(onClose)}>
      <p class="muted">${t("Leave the length empty if it differs from tank to tank.", "长度因舱而异的，请留空。")}</p>
    <//>
    ${member.id && !member.retired && retire}
  <//>`;
}

export function MemberList() {
  const { data, problem, reload } = useMembers();
  const [opened, open] = useState(/** @type {Partial<Member> | undefined} */ (undefined));
  if (!data) return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;
  /** @param {Member[]} members */
  const tiles = (members) => html`<div class="instrument-list">
    ${members.map(
      (member) => html`<button type="button" class="card link member" key=${member.id} onClick=${() => open(member)}>
        <${Verbatim}>${member.name}<//><span class="muted">${describe(member)}</span>
      </button>`,
    )}
  </div>`;
  const retired = data.items.filter((member) => member.retired);
  const close = () => {
    open(undefined);
    void reload();
  };
  return html`<h1>${t("List of members", "构件清单")}</h1>
    <p class="muted">${t(
      "A geometric job can pick these on a member's step. Changing one here changes no job.",
      "几何测量作业录入构件与附件时可从这里选取。在此修改不影响已有作业。",
    )}</p>
    <div class="row">
      <button type="button" class="primary" onClick=${() => open({})}>${t("Add a member", "添加构件")}</button>
    </div>
    ${tiles(data.items.filter((member) => !member.retired))}
    ${retired.length > 0 && html`<${Fold} title=${t("Retired", "已停用")}>${tiles(retired)}<//>`}
    ${opened && html`<${MemberDialog} schema=${data.form} member=${opened} onClose=${close} />`}`;
}
