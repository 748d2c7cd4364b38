// Figures and their names, rounded as the service and its documents round them.
import { t } from "./i18n.js";

let words = { labels: {}, choices: {}, units: [], as_given: [] };
let anyKind = {};

export function learn(vocabulary) {
  words = vocabulary;
  anyKind = Object.assign({}, ...Object.values(words.labels));
}

export const hasLabel = (field) => field in anyKind;
export const label = (field, kind) => t(...(words.labels[kind]?.[field] ?? anyKind[field] ?? [field, field]));
export const choice = (value) => t(...(words.choices[value] ?? [String(value), String(value)]));

const unitRow = (field) => words.units.find(([ending]) => field.replace(/_percent_.*/, "_percent").endsWith(ending));
export const unit = (field) => unitRow(field)?.[1] ?? "";

const formats = new Map();

/** Fifteen figures shed the dust of binary arithmetic, so that 2.675 is a half. */
function decimal(value, options) {
  const key = JSON.stringify(options);
  if (!formats.has(key)) {
    formats.set(key, new Intl.NumberFormat("en", { useGrouping: false, signDisplay: "negative", ...options }));
  }
  return formats.get(key).format(value.toPrecision(15));
}

export const fixed = (value, places) =>
  decimal(value, { minimumFractionDigits: places, maximumFractionDigits: places, roundingMode: "halfEven" });

export const asGiven = (value) => decimal(value, { maximumSignificantDigits: 12 });

export function figure(field, value) {
  if (value === null || value === undefined) return "–";
  if (typeof value === "boolean") return value ? t("Yes", "是") : t("No", "否");
  if (typeof value === "string") return field === "name" ? value : choice(value);
  if (Array.isArray(value)) return value.map((item) => figure(field, item)).join(", ");
  if (typeof value === "object") return Object.values(value).join(" × ");
  if (words.as_given.includes(field)) return asGiven(value);
  if (field.includes("uncertainty") || field === "contribution_l") {
    return value ? decimal(value, { minimumSignificantDigits: 2, maximumSignificantDigits: 2, roundingMode: "expand" }) : "0";
  }
  const places = field === "error_l" ? 2 : unitRow(field)?.[2];
  if (places !== undefined) return fixed(value, places);
  return Number.isInteger(value) ? String(value) : decimal(value, { maximumSignificantDigits: 4, roundingMode: "halfEven" });
}

export const withUnit = (field, value) =>
  `${figure(field, value)} ${value === null || value === undefined ? "" : unit(field)}`.trim();

const two = (number) => String(number).padStart(2, "0");

export function clock(seconds) {
  const whole = Math.max(0, Math.ceil(seconds));
  return `${Math.floor(whole / 60)}:${two(whole % 60)}`;
}

export function when(isoTime) {
  const time = new Date(isoTime);
  const day = `${time.getFullYear()}-${two(time.getMonth() + 1)}-${two(time.getDate())}`;
  return `${day} ${two(time.getHours())}:${two(time.getMinutes())}:${two(time.getSeconds())}`;
}
