// Logging in, and the users. Passwords go by `ask`, with no draft, so the browser stores none.
import { ask, beat } from "../core/api.js";
import { Form, textSchema } from "../core/form.js";
import { t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { Action, Fold, Verbatim } from "../core/widgets.js";

const name = ["Name", "姓名"];
const password = ["New password", "新密码"];

function Secret({ fields, submit, path, extra }) {
  const [done, setDone] = useState();
  const schema = textSchema(fields);
  for (const field in fields) if (field !== "name") schema.properties[field].format = "password";
  const send = (body) => (setDone(), ask(`/office/${path}`, { ...body, ...extra }).then(setDone).then(beat));
  return html`<${Form} schema=${schema} submit=${submit} onSubmit=${send}>${done && html`<p role="status">${t("✓ Done", "✓ 已完成")}</p>`}<//>`;
}

const Folded = (properties) => html`<${Fold} title=${properties.submit}><${Secret} ...${properties} /><//>`;

export const Login = () => html`<section class="card stack"><h1>${t("Office", "办公室")}</h1>
  <${Secret} fields=${{ name, password: ["Password", "密码"] }} submit=${t("Log in", "登录")} path="login" /></section>`;

export function Users({ users, user, admin }) {
  const toggle = (each, flag, title) => html`<${Action} aria-pressed=${each[flag]}
    onClick=${() => ask("/office/users/change", { name: each.name, [flag]: !each[flag] })}>${title}<//>`;
  return html`<div class="row spread"><h1><${Verbatim}>${user}<//></h1>
      <${Action} id="logout" onClick=${() => ask("/office/logout").then(() => location.reload())}>${t("Log out", "退出登录")}<//></div>
    <${Folded} fields=${{ old_password: ["Present password", "当前密码"], password }} submit=${t("Change my password", "修改我的密码")} path="password" />
    ${admin && html`<${Folded} fields=${{ name, password }} submit=${t("Add a user", "添加用户")} path="users" />
      ${users.map((each) => html`<section class="card stack" key=${each.name}><h2><${Verbatim}>${each.name}<//></h2>
        <div class="row">${toggle(each, "administrator", t("Administrator", "管理员"))}${toggle(each, "disabled", t("Disabled", "已停用"))}</div>
        <${Folded} fields=${{ password }} submit=${t("Reset the password", "重设密码")} path="users/change" extra=${{ name: each.name }} />
      </section>`)}`}`;
}
