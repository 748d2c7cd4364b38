// What the list keeps of a member, and how one is told from another at a glance.
import { useGet } from "../core/api.js";
import { asGiven, choice } from "../core/format.js";
import { t } from "../core/i18n.js";

/** @typedef {Record<string, unknown>} Values */
/** @typedef {Values & { id: string, name: string, shape: string | null, retired: boolean }} Member */
/** @typedef {{ items: Member[], form: { properties: Values } }} MemberPage */

const CROSS_SECTION = [
  "width_mm",
  "height_mm",
  "diameter_mm",
  "thickness_mm",
  "flange_width_mm",
  "flange_thickness_mm",
  "rung_spacing_mm",
];
export const PROFILE = ["name", "effect", "shape", "volume_l", "length_mm", ...CROSS_SECTION];

/** @param {Values} values */
export const profileOf = (values) =>
  Object.fromEntries(PROFILE.flatMap((name) => ((values[name] ?? "") === "" ? [] : [[name, values[name]]])));

/** @param {Member} member */
export function describe(member) {
  const adds = member.effect === "adds" ? ` · ${choice("adds")}` : "";
  if (!member.shape) return `${asGiven(member.volume_l)} L${adds}`;
  const sizes = CROSS_SECTION.filter((name) => member[name]).map((name) => asGiven(member[name]));
  const length = member.length_mm ? `${t(", length", "，长")} ${asGiven(member.length_mm)} mm` : "";
  return `${choice(member.shape)} ${sizes.join(" × ")} mm${length}${adds}`;
}

/**
 * The whole list, the retired members too.
 * @returns {{ data?: MemberPage, problem?: unknown, reload: () => Promise<void> }}
 */
export function useMembers() {
  const when = (/** @type {{ kind: string }} */ event) => event.kind.startsWith("member.");
  return useGet("/members?retired=true", { when, everyMs: 0 });
}
