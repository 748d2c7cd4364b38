// What is typed on a car's sheet and not yet stored, and the cells that it makes.
import { pick } from "../core/i18n.js";
import { parseNumber } from "../core/schema.js";
import { remember, remembered } from "../core/ui.js";

/** @typedef {Record<string, string | boolean>} Draft By the name of the control: a step's key, a colon and a field or 1 or 2. */
/** @typedef {{ key: string, values: object }} Cell */
/**
 * @typedef {object} Step
 * @property {string} key
 * @property {string} type
 * @property {string} state
 * @property {boolean} optional
 * @property {boolean} wired
 * @property {any} form
 * @property {any} value
 * @property {string | null} skip_reason
 * @property {{ status: string, first_mm: number | null, tolerance_mm: number, pairs: { values_mm: number[], difference_mm: number }[] } | null} repeat
 */

export const TABLE_NUMBER = "table_number:volume_table_number";
export const NO_TABLE_NUMBER = "table_number:none";

/** @param {string} jobId */
export const keptDraft = (jobId) => /** @type {Draft} */ (remembered(`draft.sheet.${jobId}`, {}));

/**
 * @param {string} jobId
 * @param {Draft} draft
 */
export const keepDraft = (jobId, draft) =>
  remember(`draft.sheet.${jobId}`, Object.keys(draft).length > 0 ? draft : undefined);

/** @param {string} jobId */
export const hasDraft = (jobId) => Object.values(keptDraft(jobId)).some((value) => value !== "");

/**
 * The controls that a length or a reading has.
 * @param {Step} step
 */
export const controlsOf = ({ key, type }) => (type === "length" ? [`${key}:1`, `${key}:2`] : [`${key}:1`]);

/**
 * Each cell with the controls that it came from, and a problem for each control or checklist that makes none.
 * @param {Step[]} steps
 * @param {Draft} draft
 * @param {string | null} listedNumber The table number that the list gave.
 */
export function cellsOf(steps, draft, listedNumber) {
  /** @type {{ cell: Cell, controls: string[] }[]} */
  const made = [];
  /** @type {string[]} */
  const notNumbers = [];
  for (const step of steps.filter(({ state }) => state === "open")) {
    const { key } = step;
    if (key === "table_number") {
      const number = String(draft[TABLE_NUMBER] ?? listedNumber ?? "").trim();
      const values = number ? { volume_table_number: number } : {};
      if (number || draft[NO_TABLE_NUMBER])
        made.push({ cell: { key, values }, controls: [TABLE_NUMBER, NO_TABLE_NUMBER] });
    } else if (step.type === "form") {
      // A checklist that is half answered stays in the draft, and holds up no reading.
      const names = Object.keys(step.form.properties);
      const values = Object.fromEntries(names.map((name) => [name, draft[`${key}:${name}`]]));
      const isWhole = names.length > 0 && names.every((name) => typeof values[name] === "boolean");
      if (isWhole) made.push({ cell: { key, values }, controls: names.map((name) => `${key}:${name}`) });
    } else {
      for (const control of controlsOf(step).filter((name) => String(draft[name] ?? "").trim())) {
        const value = parseNumber(draft[control]);
        if (value === undefined) notNumbers.push(control);
        else
          made.push({
            cell: { key, values: { [step.type === "length" ? "value_mm" : "distance_mm"]: value } },
            controls: [control],
          });
      }
    }
  }
  return { made, notNumbers };
}

/**
 * How far apart a length's two readings are, as typed or with the first one stored.
 * @param {Step} step
 * @param {Draft} draft
 */
export function apartMm(step, draft) {
  const typed = controlsOf(step).map((name) => parseNumber(draft[name] ?? ""));
  const [first, second] = [step.repeat?.first_mm, ...typed].filter((value) => typeof value === "number");
  return first === undefined || second === undefined ? undefined : Number(Math.abs(first - second).toFixed(6));
}

/**
 * A title such as "Shell length, first side" as its dimension and its place.
 * @param {Step} step
 * @returns {[string, string]}
 */
export function headingAndPlace(step) {
  const title = pick(step, "title");
  const parts = step.type === "reading" ? /^(.*?)(?:, (.*)|（([^（]*)）)$/.exec(title) : /^(.*?) · (.*)$/.exec(title);
  return parts ? [parts[1] ?? "", parts[2] ?? parts[3] ?? ""] : [title, ""];
}
