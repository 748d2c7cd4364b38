// The ways to the clock's dialog.
import { health } from "../core/api.js";
import { pick, t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { ClockDialog } from "./check.js";

/** @param {{ onOpen: () => void }} properties */
const Opener = ({ onOpen }) =>
  html`<button type="button" data-check-clock onClick=${onOpen}>${t("Check the clock", "核对时钟")}</button>`;

export function ClockButton() {
  const [open, setOpen] = useState(false);
  return html`<${Opener} onOpen=${() => setOpen(true)} />${open && html`<${ClockDialog} onClose=${() => setOpen(false)} />`}`;
}

/** It stays in sight while the crew measures, so it is short. Its dialog outlasts the fault. */
export function ClockBanner() {
  const [open, setOpen] = useState(false);
  const part = health.use()?.parts?.find((/** @type {{ name: string }} */ each) => each.name === "clock");
  const isFault = part?.state === "fault";
  const words = isFault
    ? t("The PC's clock is in doubt. Readings are still stored.", "电脑时钟存疑。读数照常保存。")
    : part?.state === "warning" && pick(part, "message");
  return html`${
    words &&
    html`<div id="health-clock" class="banner ${isFault ? "bad" : "warn"}" role="alert"
        style="display: flex; gap: 8px; align-items: center; justify-content: center; padding-block: 3px">
      <span>${words}</span><span style="flex: none"><${Opener} onOpen=${() => setOpen(true)} /></span>
    </div>`
  }${open && html`<${ClockDialog} onClose=${() => setOpen(false)} />`}`;
}
