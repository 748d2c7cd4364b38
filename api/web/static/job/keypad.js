// A number pad for gloved fingers. The tablet's own keyboard stays away; a real one still works.
import { pick, t } from "../core/i18n.js";
import { html } from "../core/ui.js";
import { ahead, isHolding, typeAhead } from "./type-ahead.js";

export function Keypad({ form, field, placeholder, aside, children }) {
  const text = () => (isHolding() ? ahead.value.text.split("\n").at(-1) : String(form.current()[field.name] ?? ""));
  const type = (value) => (isHolding() ? typeAhead(ahead.value.text.replace(/.*$/, () => value)) : form.set({ [field.name]: value }));
  const signed = !((field.minimum ?? field.exclusiveMinimum) >= 0);
  // Focus stays off the keys, so that Enter always means "take the reading".
  const key = (face, press, name) =>
    html`<button type="button" tabindex="-1" data-repeats aria-label=${name} onMouseDown=${(event) => event.preventDefault()} onClick=${press}>${face}</button>`;
  const digits = (faces) => [...faces].map((face) => key(face, () => type(text() + face)));
  return html`<label class="field"><span class="row spread"><span>${pick(field, "title")}</span>${aside}</span>
      <input class="display" name=${field.name} inputmode="none" autocomplete="off" value=${text()} placeholder=${placeholder}
        onInput=${({ target }) => type(target.value)} />
    </label>
    <div class="keypad">
      ${digits("789")}${key("⌫", () => type(text().slice(0, -1)), t("Delete", "退格"))}
      ${digits("456")}${key("C", () => type(""), t("Clear", "清空"))}
      ${digits("123")}${children}${digits("0.")}
      ${signed && key("±", () => type(text().startsWith("-") ? text().slice(1) : `-${text()}`), t("Sign", "正负号"))}
    </div>`;
}
