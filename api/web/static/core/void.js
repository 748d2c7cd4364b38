// Undoing: an entry is never erased, only voided with a reason.
import { post } from "./api.js";
import { Form, textSchema } from "./form.js";
import { t } from "./i18n.js";
import { html } from "./ui.js";
import { Action, Dialog } from "./widgets.js";

const REASON = textSchema({ reason: ["Or another reason", "或其他原因"] });

export function VoidDialog({ seq, what, onClose }) {
  const send = (body) => post(`/entries/${seq}/void`, body).then(onClose);
  const usual = [t("Mistyped", "输入错误"), t("Misread", "读数错误"), t("Wrong place", "测量位置不对"), t("Pressed by accident", "误触")];
  return html`<${Dialog} title=${t("Why is this void?", "作废原因")} onClose=${onClose}>
    <p>${what}</p>
    <div class="tiles">${usual.map((reason) => html`<${Action} onClick=${() => send({ reason })}>${reason}<//>`)}</div>
    <${Form} schema=${REASON} draft="void.${seq}" submit=${t("Void it", "作废")} onSubmit=${send} />
  <//>`;
}
