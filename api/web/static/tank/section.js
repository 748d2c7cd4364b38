// One section to scale, looking forward, with what looks wrong and where to measure next.
import { html } from "../core/ui.js";
import { t } from "../core/i18n.js";

const TAP_REACH = 40;

export function Section({ section: { name, points, outline, suspects, gaps }, next, onOpen }) {
  const ring = outline.length ? outline : points;
  const [[left, right], [bottom, top]] = ["y_mm", "z_mm"].map((axis) =>
    [Math.min, Math.max].map((end) => end(...ring.map((point) => point[axis]))));
  const scale = Math.min(320 / (right - left || 1), 180 / (top - bottom || 1));
  const height = (top - bottom) * scale + 60;
  const at = (p) => [(p.y_mm - (left + right) / 2) * scale, ((bottom + top) / 2 - p.z_mm) * scale];
  const isMeasured = (p) => points.find((each) => each.y_mm === p.y_mm && each.z_mm === p.z_mm);
  const numberOf = (index) => isMeasured(ring[index % ring.length])?.number ?? t("deck", "甲板");
  const best = next?.section === name && next;
  const dot = (point) => {
    const [x, y] = at(point), away = 16 / (Math.hypot(x, y) || 1);
    return html`<circle class="point" cx=${x} cy=${y} r="4" />
      <text x=${x + x * away} y=${y + y * away + 5}>${point.number}</text>`;
  };
  // Points may lie closer than a finger is wide, so a tap means the nearest.
  const tap = ({ currentTarget, clientX, clientY }) => {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(currentTarget.getScreenCTM().inverse());
    const away = (point) => Math.hypot(at(point)[0] - x, at(point)[1] - y);
    const [nearest] = points.toSorted((a, b) => away(a) - away(b));
    if (away(nearest) < TAP_REACH) onOpen(nearest.number);
  };
  const title = t(`Section ${name}, looking forward`, `剖面 ${name}（向艏看）`);
  const span = (index) => `${numberOf(index)}–${numberOf(index + 1)}`;
  return html`<figure class="tank">
    <svg class="section" viewBox=${`-200 ${-height / 2} 400 ${height}`} role="img" aria-label=${title}
      data-opens onClick=${tap}>
      <polygon class="wall edge" points=${ring.map(at).join(" ")} />
      ${gaps.map((i) => html`<path class="gap" d=${`M${at(ring[i])} ${at(ring[(i + 1) % ring.length])}`} />`)}
      ${points.map(dot)}
      ${suspects.map((i) => html`<path class="suspect" d=${`M${at(ring[i])}m-8-8l16 16m0-16l-16 16`} />`)}
      ${best && html`<path class="arrow" d=${`M${at(best)}m0-9l9 9-9 9-9-9z`} />`}
    </svg>
    <figcaption>
      <div class="muted">${title}${t(". Tap a point to open it.", "，点按测量点可打开")}</div>
      ${suspects.length > 0 && html`<div>✕ ${t("Suspect points: ", "可疑点：")}${suspects.map(numberOf).join(", ")}</div>`}
      ${gaps.length > 0 && html`<div>┅ ${t("Too far apart: ", "测量点间距过大：")}${gaps.map(span).join(", ")}</div>`}
      ${best && html`<div>◇ ${t("One more point helps most between ", "最宜补点位置：")}${span(best.after_index)}</div>`}
    </figcaption>
  </figure>`;
}
