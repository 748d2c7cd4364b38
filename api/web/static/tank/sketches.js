// Where to measure. Each sketch is a view of a tank with one length or point picked out.
import { html } from "../core/ui.js";
import { pick, t } from "../core/i18n.js";

export const text = (x, y, words) => html`<text x=${x} y=${y}>${words}</text>`;
export const line = (d, kind = "edge") => html`<path class=${kind} d=${d} />`;
export const spot = (x, y) => html`<circle class="arrow" cx=${x} cy=${y} r="6" />`;
export const tall = (x, top, bottom, name = "") =>
  [line(`M${x - 5} ${top}h10m-5 0V${bottom}m-5 0h10`, "arrow"), text(x + 18, (top + bottom) / 2 + 5, name)];
export const wide = (y, from, to, name = "") =>
  [line(`M${from} ${y - 5}v10m0-5H${to}m0-5v10`, "arrow"), text((from + to) / 2, y - 7, name)];
export const liquid = line("M40 85h180v45H40z", "wet");
export const thermometer = (x, y, name) => [line(`M${x} ${y - 6}v-26`, "arrow"), spot(x, y), text(x + 20, y, name)];

// From starboard, with the gauge's tube at x = 120.
export const profile = (...marks) => [line("M112 45H40v85h180V45h-92M112 45V15m16 0v30", "edge"),
  line("M120 15v115", "guide"), text(40, 148, t("Stern", "艉")), text(220, 148, t("Bow", "艏")), marks];

const SHARED = {
  reference_height: () => tall(120, 15, 130, "H"),
  upper_height_fore: () => tall(138, 15, 45, "h"),
  upper_height_aft: () => [tall(102, 15, 45), text(86, 35, "h")],
  inner_height: () => tall(120, 45, 130, "h0"),
  dipping_point: () => [wide(112, 40, 120, "x"), spot(120, 130)],
};

// `own` maps patterns of step keys to drawings; any other step of a tank shows the bare tank.
export function StepSketch({ step, own }) {
  const shared = SHARED[step.key.split(".").pop()];
  const drawn = own.find(([pattern]) => pattern.test(step.key))?.[1]() ?? profile(shared?.());
  return html`<svg class="sketch tank" viewBox="0 0 260 155" role="img" aria-label=${pick(step, "instruction")}>
    ${drawn}</svg>`;
}
