// A rail tank car (JJG 184): where each step is measured, and the car in section.
import { html } from "../core/ui.js";
import { pick, t } from "../core/i18n.js";
import { label, withUnit } from "../core/format.js";

// The sketch shows the tank lengthwise, first end on the left, and beside it the section seen from that end.
const [TIP, WELD, FAR_WELD, FAR_TIP] = [12, 36, 216, 240];
const [TOP, AXIS, BOTTOM, RADIUS, RING] = [34, 72, 110, 38, 308];

const along = (share) => WELD + share * (FAR_WELD - WELD);
const quarter = (first) => along(first ? 1 / 4 : 3 / 4);
const words = (x, y, text, anchor = "middle") => html`<text x=${x} y=${y} text-anchor=${anchor}>${text}</text>`;
const guide = (d) => html`<path class="guide" d=${d} />`;
const target = (d) => html`<path class="target" d=${d} />`;
const spot = (x, y) => html`<circle class="spot" cx=${x} cy=${y} r="6" />`;
const span = (x1, y1, x2, y2) => [target(`M${x1} ${y1}L${x2} ${y2}`), spot(x1, y1), spot(x2, y2)];
const sides = () => [t("first side", "一侧"), t("other side", "另一侧")];

function tank(fromAbove) {
  const head = `a${WELD - TIP} ${RADIUS} 0 0 1 0`;
  return html`
    <path class="shell" d="M${WELD} ${TOP}H${FAR_WELD}${head} ${2 * RADIUS}H${WELD}${head} ${-2 * RADIUS}z" />
    ${guide(`M${WELD} ${TOP}V${BOTTOM}M${FAR_WELD} ${TOP}V${BOTTOM}`)}
    ${fromAbove
      ? html`<circle class="shell" cx="126" cy=${AXIS} r="10" />
          ${words(126, 146, sides()[0])}${words(126, 14, sides()[1])}`
      : html`<path class="shell" d="M116 ${TOP}v-8h20v8M4 115H248" />
          ${[40, 62, 190, 212].map((x) => html`<circle class="shell" cx=${x} cy="124" r="8" />`)}`}
    ${words(4, 14, t("first end", "一端"), "start")}${words(248, 14, t("other end", "另一端"), "end")}`;
}

const ring = () => html`<circle class="shell" cx=${RING} cy=${AXIS} r=${RADIUS} />
  ${guide(`M${RING - RADIUS} ${AXIS}h${2 * RADIUS}M${RING} ${TOP}V${BOTTOM}`)}
  ${words(RING, 146, t("section", "横剖面"))}`;

function diameter(vertical, number, stations, open) {
  // 12.1: the end stations lie half a spacing from the welds.
  const xs = Array.from({ length: stations }, (_, index) => along((2 * index + 1) / (2 * stations)));
  const x = xs[number - 1];
  return [
    tank(),
    xs.map((each, index) => [guide(`M${each} ${TOP}V${BOTTOM}`), words(each, 148, index + 1)]),
    ring(),
    xs.map((each, index) => html`<rect class="opens" data-opens x=${each - 90 / stations} y=${TOP} width=${180 / stations} height="120"
      onClick=${() => open(`${vertical ? "vertical" : "horizontal"}.${index + 1}`)} />`),
    vertical
      ? [span(x, TOP, x, BOTTOM), span(RING, TOP, RING, BOTTOM)]
      : [spot(x, AXIS), span(RING - RADIUS, AXIS, RING + RADIUS, AXIS)],
  ];
}

function length(from, to, number) {
  const y = number === 1 ? BOTTOM + 10 : TOP - 10;
  return [tank(true), guide(`M${from} ${AXIS}V${y}M${to} ${AXIS}V${y}`), span(from, y, to, y)];
}

const knuckle = (rise) => [
  html`<path class="shell open" d="M20 30H150A90 90 0 0 1 240 120Q241 135 240 150" />`,
  guide("M150 18V42"),
  words(70, 54, t("shell", "圆筒")),
  words(250, 140, t("head", "端板"), "start"),
  rise ? [guide("M158 30L240 112"), span(199, 71, 214, 56)] : span(158, 30, 240, 112),
  rise ? words(226, 50, t("rise", "弓高"), "start") : words(188, 92, t("chord", "弦长"), "end"),
];

// By the first part of a step's key; each takes the number that follows it.
const PLACES = {
  conditions: () => [tank(), target("M4 134H248")],
  fittings: () => [tank(), spot(126, 26)],
  horizontal: (number, job, _, open) => diameter(false, number, job.settings.stations ?? 4, open),
  vertical: (number, job, _, open) => diameter(true, number, job.settings.stations ?? 4, open),
  shell_length: (number) => length(WELD, FAR_WELD, number),
  outer_length: (number) => length(TIP, FAR_TIP, number),
  inner_length: () => [tank(), span(TIP, AXIS, FAR_TIP, AXIS)],
  circumference: (number) => [
    tank(),
    target(`M${quarter(number === 1)} ${TOP}V${BOTTOM}`),
    ring(),
    html`<circle class="target" cx=${RING} cy=${AXIS} r=${RADIUS + 3} />`,
  ],
  outer_width: (number) => [
    tank(),
    target(`M${quarter(number === 1)} ${TOP}V${BOTTOM}`),
    ring(),
    guide(`M${RING - RADIUS} ${AXIS}V124M${RING + RADIUS} ${AXIS}V124`),
    span(RING - RADIUS, 122, RING + RADIUS, 122),
  ],
  shell_thickness: (number) => [
    tank(true),
    spot(quarter(number <= 2), number % 2 ? BOTTOM : TOP),
    ring(),
    spot(RING + (number % 2 ? RADIUS : -RADIUS), AXIS),
  ],
  head_thickness: (number) => [tank(), spot(number <= 2 ? TIP + 3 : FAR_TIP - 3, AXIS + (number % 2 ? -18 : 18))],
  knuckle: (_, job, part) => knuckle(part === "rise"),
};
const WITH_SECTION = ["horizontal", "vertical", "circumference", "outer_width", "shell_thickness", "knuckle"];

export function Sketch({ job, step, hand }) {
  const [name, number, part] = step.key.split(".");
  if (!PLACES[name]) return null;
  const viewBox = `${WITH_SECTION.includes(name) ? 0 : -54} 0 360 154`;
  return html`<svg class="sketch rig" viewBox=${viewBox} role="img" aria-label=${pick(step, "title")}>
    ${PLACES[name](Number(number), job, part, hand.open)}
  </svg>`;
}

// To scale, but for the heads' curve, which is drawn as half an ellipse.
function Section({ car }) {
  const scale = Math.min(340 / car.inner_length_mm, 130 / car.vertical_diameter_mm);
  const [height, shell, head] = [car.vertical_diameter_mm, car.shell_length_mm, car.head_height_mm].map(
    (mm) => mm * scale,
  );
  const [left, end] = [180 - shell / 2, `a${head} ${height / 2} 0 0 1 0`];
  const outline = `M${left} 8h${shell}${end} ${height}h${-shell}${end} ${-height}z`;
  const y = (field) => 8 + height - car[field] * scale;
  const description = t("The car in section, with its filling heights", "罐体纵剖面及充装高度");
  return html`<svg class="sketch rig wide" viewBox="0 0 360 ${height + 36}" role="img" aria-label=${description}>
    <clipPath id="car-inside"><path d=${outline} /></clipPath>
    <path class="shell" d=${outline} />
    ${car.exact_fill_height_mm != null &&
    html`<g clip-path="url(#car-inside)">
        <rect class="fill" x="0" y=${y("exact_fill_height_mm")} width="360" height=${height} />
        <path class="level" d="M0 ${y("exact_fill_height_mm")}H180" />
        <path class="level dashed" d="M180 ${y("fill_height_mm")}H360" />
      </g>
      ${words(left + 6, y("exact_fill_height_mm") + 18, t("exact", "精确值"), "start")}
      ${words(left + shell - 6, y("fill_height_mm") + 18, t("K method", "K 值法"), "end")}`}
    ${guide(`M${left} 8v${height}m${shell} 0v${-height}`)}
    ${words(180, height + 28, ["inner_length_mm", "vertical_diameter_mm"].map((f) => withUnit(f, car[f])).join(" × "))}
  </svg>`;
}

export function Panel({ job }) {
  const [car] = job.results;
  if (!car) return null;
  const fields = ["total_volume_l", "exact_fill_height_mm", "fill_height_mm"].filter((field) => car[field] != null);
  return html`<section class="card stack">
    <h2>${t("The car", "罐体")}</h2>
    <${Section} car=${car} />
    <dl class="readouts">
      ${fields.map(
        (field) => html`<div data-figure=${field}>
          <dt>${label(field, job.kind)}</dt>
          <dd>${withUnit(field, car[field])}</dd>
        </div>`,
      )}
    </dl>
  </section>`;
}
