// A batch as the service gives it, and the words and addresses that its screens share.
import { atOffice, useGet } from "../core/api.js";
import { asGiven, choice, fixed } from "../core/format.js";
import { t } from "../core/i18n.js";
import { html } from "../core/ui.js";
import { isDoubt, isHeld, Verdict } from "../core/verdicts.js";
import { Badge, Verbatim } from "../core/widgets.js";

/** @typedef {{ message: string, message_zh: string, job?: string | null }} Note */
/** @typedef {import("../core/verdicts.js").Finding} Finding */
/** @typedef {{ job: string, name: string, why: string, why_zh: string }} LeftOut */
/**
 * @typedef {object} Car
 * @property {string} job
 * @property {string} name
 * @property {string} life
 * @property {string | null} cancel_reason
 * @property {Record<string, any>} settings
 * @property {Record<string, string>} details
 * @property {string | null} listed_table_number
 * @property {string | null} table_number
 * @property {number} steps_done
 * @property {number} steps
 * @property {"missing" | "stated" | "outdated"} conditions
 * @property {string} verdict
 * @property {boolean | null} passed
 * @property {number | null} total_volume_l
 * @property {number | null} fill_height_mm
 * @property {Finding[]} findings
 * @property {string} next
 * @property {string | null} evidence_sha256
 * @property {{ role: string, name: string }[]} signatures
 * @property {{ number: string } | null} issue
 * @property {Note[]} repeats
 */
/**
 * @typedef {object} Batch
 * @property {string} id
 * @property {string} opened
 * @property {number} car_count
 * @property {number} issued_count
 * @property {Record<string, string>} details
 * @property {Record<string, any>} settings
 * @property {Record<string, string | null>} instruments
 * @property {{ seq: number, time: string, answers: Record<string, boolean> } | null} conditions
 * @property {Record<string, any>} conditions_forms
 * @property {Car[]} cars
 */

/**
 * `useGet`, with its types.
 * @param {string | null} path
 * @param {(event: { kind: string, job: string | null }) => boolean} [when]
 * @returns {{ data?: any, problem?: unknown, show: (data: unknown) => void, reload: () => void }}
 */
export const useAnswer = (path, when) => useGet(path, /** @type {any} */ ({ when }));

/**
 * @param {{ id: string }} batch
 * @param {string[]} more
 */
export const addressOf = ({ id }, ...more) => ["#/jobs/batch", id, ...more].join("/");

/** @type {(batch: { id: string }, car: Car) => string} */
export const addressOfCar = (batch, car) => (atOffice() ? `#/jobs/${car.job}` : addressOf(batch, "car", car.job));

/**
 * What is on a car's plate, in one line.
 * @param {{ settings: Record<string, any>, liquid?: string | null }} properties
 */
export function Plate({ settings, liquid }) {
  const figures = [
    [settings.design_pressure_mpa, "MPa"],
    [settings.load_kg, "kg"],
    [settings.density_kg_m3, "kg/m³"],
  ].filter(([value]) => value);
  const words = [
    settings.product && choice(settings.product),
    ...figures.map(([value, unit]) => `${asGiven(value)}\u00a0${unit}`),
  ];
  const typed = [settings.car_type, !settings.product && liquid].filter(Boolean);
  return html`<span class="muted">${typed.map((text) => html`<${Verbatim}>${text}<//> · `)}${words.filter(Boolean).join(" · ")}</span>`;
}

/** @param {{ car: Car }} properties */
export function MainFigures({ car }) {
  if (car.total_volume_l === null || isHeld(car)) return null;
  return html`<span>${t("Total volume", "总容积")} <b>${fixed(car.total_volume_l, 0)}\u00a0L</b>
    ${car.fill_height_mm !== null && html` · ${t("filling height", "充装高度")} <b>${fixed(car.fill_height_mm, 0)}\u00a0mm</b>`}</span>`;
}

/** @returns {Record<string, string>} */
export const roleTitles = () => ({
  measured: t("Measured by", "检定员"),
  checked: t("Checked by", "核验员"),
  approved: t("Approved by", "批准人"),
});

/** @param {{ car: Car }} properties */
export function CarBadges({ car }) {
  const isFinished = car.passed !== null && car.next !== "cancelled";
  const progress = `${car.steps_done} / ${car.steps}`;
  /** @type {[unknown, string, string][]} */
  const badges = [
    [car.next === "cancelled", "bad", t("Cancelled", "已取消")],
    [car.passed === null && car.next !== "cancelled", "plain", car.steps_done ? progress : t("Not begun", "未开始")],
    [
      car.next === "measurements" && car.verdict !== "in-doubt" && car.findings.some(isDoubt),
      "warn",
      t("? In doubt", "? 存疑"),
    ],
    [car.next !== "cancelled" && car.conditions === "outdated", "warn", t("Conditions to confirm", "条件待确认")],
    [car.findings.some(({ code }) => code === "second-look"), "warn", t("Look again", "待复核")],
    [car.repeats.length > 0, "warn", t("Repeated number", "车号重复")],
    [
      car.next !== "nothing" && car.signatures.length > 0,
      "plain",
      `${t("Signed", "已签字")} ${car.signatures.length} / 3`,
    ],
    [car.issue, "good", t("Issued", "已签发")],
    [car.issue && car.next !== "nothing", "warn", t("Changed since", "签发后有更改")],
    [car.life === "archived", "plain", t("Archived", "已归档")],
  ];
  return html`<span class="row">${isFinished && html`<${Verdict} verdict=${car.verdict} />`}${badges.map(([shown, tone, name]) => !!shown && html`<${Badge} tone=${tone}>${name}<//>`)}</span>`;
}
