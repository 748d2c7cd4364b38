// The fuel circuit, with the part that a step is about picked out.
import { html } from "../../core/ui.js";
import { pick, t } from "../../core/i18n.js";

// By the last part of a step's key.
const SUBJECTS = {
  appearance: ["meter"],
  flow_modules: ["flow"],
  temperature_modules: ["temperature"],
  tank: ["tank"],
  meter_start: ["meter"],
  meter_end: ["meter"],
  level_start: ["meter"],
  level_end: ["meter"],
  conditions_start: ["tank"],
  conditions_end: ["tank"],
  start: ["engine"],
  end: ["engine"],
  standard: ["flow"],
};

const words = (x, y, text) => html`<text x=${x} y=${y} text-anchor="middle">${text}</text>`;

export function Sketch({ job, step }) {
  const subjects = SUBJECTS[step.key.split(".").pop()];
  if (!subjects) return null;
  const look = (part) => (subjects.includes(part) ? "shell picked" : "shell");
  const reads = job.settings.meter_reads ?? "dial";
  const modules = (y) => html`
    <rect class=${look("flow")} x="150" y=${y - 13} width="34" height="26" rx="4" />${words(167, y + 5, "Q")}
    <circle class=${look("temperature")} cx="204" cy=${y} r="13" />${words(204, y + 5, "T")}`;
  const [from, to] = reads === "ullage" ? [40, 74] : [74, 126];
  return html`<svg class="sketch rig" viewBox="0 0 360 154" role="img" aria-label=${pick(step, "title")}>
    <path class="shell open" d="M94 110H276M276 56H94M240 104l8 6-8 6M128 50l-8 6 8 6" />
    <rect class=${look("tank")} x="10" y="40" width="84" height="86" />
    <rect class="fill" x="11" y="74" width="82" height="51" />
    <rect class=${look("engine")} x="276" y="40" width="76" height="86" rx="8" />
    ${modules(56)}${modules(110)}
    ${reads === "dial"
      ? html`<circle class=${look("meter")} cx="52" cy="40" r="16" /><path class="shell" d="M52 40l8-9" />`
      : html`<path class="shell" d="M52 24V126" />
          ${subjects.includes("meter") && html`<path class="target" d="M44 ${from}h16m-8 0V${to}m-8 0h16" />`}`}
    ${words(52, 16, t("meter", "被校燃油计"))}${words(52, 146, t("fuel tank", "油舱"))}
    ${words(184, 34, t("return", "回油"))}${words(184, 146, t("supply", "进油"))}
    ${words(184, 88, t("rig", "校准装置"))}${words(314, 88, t("engine", "用油设备"))}
  </svg>`;
}
