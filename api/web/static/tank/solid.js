// A see-through tank with its liquid, turned by dragging or with the arrow keys.
import { html, useMemo, useRef, useState } from "../core/ui.js";
import { t } from "../core/i18n.js";

const KEY_TURNS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const CREASE_COS = 0.8;
const minus = (a, b) => a.map((each, i) => each - b[i]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

// Slivers in a thinned mesh make a few false creases each; a tank's own join up into a frame.
function withoutStrays(creases) {
  const parents = [], sizes = [];
  const root = (i) => (parents[i] === undefined ? i : (parents[i] = root(parents[i])));
  for (const [a, b] of creases) if (root(a) !== root(b)) parents[root(a)] = root(b);
  for (const [a] of creases) sizes[root(a)] = (sizes[root(a)] ?? 0) + 1;
  return creases.filter(([a]) => sizes[root(a)] > creases.length / 20);
}

function prepare({ vertices_mm: points, triangles }) {
  const edges = new Map();
  const normals = triangles.map((corners, face) => {
    corners.forEach((from, i) => {
      const ends = [from, corners[(i + 1) % 3]].sort();
      edges.set(`${ends}`, [...(edges.get(`${ends}`) ?? ends), face]);
    });
    const [a, b] = [1, 2].map((i) => minus(points[corners[i]], points[corners[0]]));
    const normal = [1, 2, 0].map((i) => a[i] * b[(i + 1) % 3] - a[(i + 1) % 3] * b[i]);
    return normal.map((each) => each / Math.hypot(...normal));
  });
  const [low, high] = [Math.min, Math.max].map((end) => [0, 1, 2].map((i) => end(...points.map((p) => p[i]))));
  const creases = [...edges.values()].filter(([, , a, b]) => Math.abs(dot(normals[a], normals[b ?? a])) < CREASE_COS);
  return { normals, lines: withoutStrays(creases), half: minus(high, low).map((each) => each / 2), low };
}

// The part of a triangle under the surface, and the two points where it goes in and comes out.
function submerged(corners, depthMm) {
  const wet = [], cut = [];
  corners.forEach((a, i) => {
    const b = corners[(i + 1) % 3], from = depthMm(a), to = depthMm(b);
    if (from > 0) wet.push(a);
    if (from > 0 !== to > 0) wet.push((cut[+(from > 0)] = a.map((mm, k) => mm + ((b[k] - mm) * from) / (from - to))));
  });
  return { wet, cut };
}

export function Solid({ solid, soundingMm }) {
  const [[yaw, pitch], setView] = useState([0.6, 0.4]);
  const pointer = useRef();
  const { normals, lines, half, low } = useMemo(() => prepare(solid), [solid]);
  const { vertices_mm: points, dipping_point_mm: foot, surface } = solid;
  const turn = (right, down) => setView(([y, p]) => [y + right, Math.max(0, Math.min(1.5, p + down))]);

  // Hull axes are left-handed: with no yaw this is the view from starboard, bow to the right.
  const [c, s, cp, sp] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
  const right = [c, s, 0], up = [s * sp, -c * sp, cp], eye = [-s * cp, c * cp, sp];
  const centre = low.map((mm, i) => mm + half[i]);
  const reach = (axis) => dot(axis.map(Math.abs), half);
  const scale = Math.min(135 / Math.hypot(half[0], half[1]), 95 / reach(up));
  const at = (p) => [right, up].map((axis, i) => ((i ? -scale : scale) * dot(minus(p, centre), axis)).toFixed(1));
  const path = (runs, end = "") => runs.map((run) => `M${run.map(at).join(" ")}${end}`).join("");

  const far = normals.map((normal) => dot(normal, eye) < 0);
  const faces = solid.triangles.map((corners) => corners.map((i) => points[i]));
  const levelMm = surface.level_at_zero_mm + surface.rise_per_mm * soundingMm;
  const depthMm = ([x, y, z]) => levelMm + surface.slope_x * x + surface.slope_y * y - z;
  const parts = Number.isFinite(soundingMm) ? faces.map((face) => submerged(face, depthMm)) : [];
  const shore = parts.map((part) => part.cut).filter((cut) => cut.length);
  // Only the two near sides are named, so that no name lies over the tank.
  const name = (axis, ahead, behind) => {
    const [way, words] = eye[axis] > 0 ? [1, ahead] : [-1, behind];
    const [x, y] = at(centre.map((mm, i) => (i === 2 ? low[2] : mm + (i === axis) * way * (half[i] + 30 / scale))));
    return html`<text x=${x} y=${y} dy="5">${words}</text>`;
  };

  const onKeyDown = (event) => {
    if (!KEY_TURNS[event.key]) return;
    event.preventDefault();
    turn(...KEY_TURNS[event.key].map((way) => way * 0.15));
  };
  const follow = ({ clientX, clientY, buttons, type }) => {
    const from = type === "pointermove" && buttons && pointer.current;
    if (from) turn((clientX - from[0]) / 100, (clientY - from[1]) / 100);
    pointer.current = [clientX, clientY];
  };
  const hint = t("Drag, or use the arrow keys, to turn the tank", "拖动或按方向键转动液舱");
  return html`<figure class="tank">
    <svg class="solid" viewBox="-200 -130 400 260" role="img" aria-label=${hint} tabindex="0"
      onKeyDown=${onKeyDown} onPointerDown=${follow} onPointerMove=${follow}>
      <path class="wall" d=${path(faces.filter((_, i) => far[i]), "z")} />
      <path class="wet" d=${path(parts.filter((part, i) => far[i] && part.wet.length).map((part) => part.wet), "z")} />
      <path class="wet surface" d=${path(shore.map((cut) => [shore[0][0], ...cut]), "z")} />
      <path class="shore" d=${path(shore)} />
      <path class="edge" d=${path(lines.map(([a, b]) => [points[a], points[b]]))} />
      <path class="arrow" d=${path([[foot, [foot[0], foot[1], foot[2] + solid.reference_height_mm]]])} />
      ${name(0, t("Bow", "艏"), t("Stern", "艉"))}${name(1, t("Stbd", "右舷"), t("Port", "左舷"))}
    </svg>
    <figcaption class="muted">${hint}</figcaption>
  </figure>`;
}
