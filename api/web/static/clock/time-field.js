// A date and a time of day, as the station's own clock would show them, whatever zone the tablet is in.
import { t } from "../core/i18n.js";
import { html } from "../core/ui.js";

/** @typedef {{ day: string, time: string }} Typed */

/** @param {string} time As the service gives it, with its zone. */
export const shown = (time) => time.slice(0, 16).replace("T", " ");

/** @type {(time?: string | null) => Typed} */
export const typedOf = (time) => ({ day: time?.slice(0, 10) ?? "", time: time?.slice(11, 16) ?? "" });

/** @param {Typed} typed */
export const timeOf = ({ day, time }) => (day && time ? `${day}T${time}` : undefined);

/** @param {{ typed: Typed, onChange: (typed: Typed) => void }} properties */
export function TimeField({ typed, onChange }) {
  /** @type {(name: keyof Typed) => (event: { target: HTMLInputElement }) => void} */
  const type = (name) => (event) => onChange({ ...typed, [name]: event.target.value });
  return html`<div class="fields">
    <label class="field"><span>${t("Date", "日期")}</span>
      <input type="date" name="day" max="2099-12-31" value=${typed.day} onInput=${type("day")} /></label>
    <label class="field"><span>${t("Time", "时间")}</span>
      <input type="time" name="time" value=${typed.time} onInput=${type("time")} /></label>
  </div>`;
}
