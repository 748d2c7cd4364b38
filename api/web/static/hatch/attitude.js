import { html } from "../core/ui.js";
import { t } from "../core/i18n.js";
import { fixed } from "../core/format.js";

export function trimWords(byStern) {
  if (byStern == null) return t("Trim not given", "未填纵倾");
  const size = `${+fixed(Math.abs(byStern), 3)} m`;
  if (!byStern) return t("Even keel", "平吃水");
  return byStern > 0 ? t(`${size} by the stern`, `艉倾 ${size}`) : t(`${size} by the head`, `艏倾 ${size}`);
}

export function listWords(toStarboard) {
  if (toStarboard == null) return t("List not given", "未填横倾");
  const size = `${Math.abs(toStarboard)}°`;
  if (!toStarboard) return t("No list", "无横倾");
  return toStarboard > 0 ? t(`${size} to starboard`, `右倾 ${size}`) : t(`${size} to port`, `左倾 ${size}`);
}

// Even the least tilt is drawn large enough to show its direction.
const exaggerated = (size) => Math.sign(size ?? 0) * Math.min(4 + 2 * Math.abs(size ?? 0), 11);

const View = ({ name, hull, clockwise, left, right, words }) => html`<figure>
  <svg class="sketch" viewBox="0 0 200 120" role="img" aria-label=${words} data-view=${name}>
    <rect class="liquid" y="66" width="200" height="54" />
    <path class="hatch-hull" d=${hull} transform="rotate(${clockwise} 100 66)" />
    <path class="faint" d="M0 66H200" />
    <text x="4" y="114">${left}</text><text x="196" y="114" text-anchor="end">${right}</text>
  </svg>
  <figcaption>${words}</figcaption>
</figure>`;

/** From the starboard side, and from astern. */
export const Attitude = ({ trimBySternM, listDeg }) => html`<div class="hatch-pair">
  <${View} name="trim" hull="M16 50H28V28H36V18H44V28H54V50H160L164 44H190L170 84H32L16 68Z"
    clockwise=${-exaggerated(trimBySternM)} left=${t("Stern", "艉")} right=${t("Bow", "艏")}
    words=${trimWords(trimBySternM)} />
  <${View} name="list" hull="M54 46H78V24H98V8H102V24H122V46H146V76Q146 90 130 90H70Q54 90 54 76Z"
    clockwise=${exaggerated(listDeg)} left=${t("Port", "左舷")} right=${t("Starboard", "右舷")}
    words=${listWords(listDeg)} />
</div>`;
