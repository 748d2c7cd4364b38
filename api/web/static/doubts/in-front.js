// Open doubts, put in front of whoever is measuring. It is no dialog, so the digits typed next still reach their step.
import { pick, t } from "../core/i18n.js";
import { play } from "../core/sound.js";
import { html, remember, remembered, useEffect, useRef, useState } from "../core/ui.js";
import { Following, following, isDoubt } from "../core/verdicts.js";
import { onDemand } from "../loading/on-demand.js";

/** @typedef {import("../core/verdicts.js").Finding} Finding */

export const DoubtActs = onDemand("doubts/acts.js", "DoubtActs");

/**
 * A doubt on what is only typed is a new one once that is stored, since only then can it be settled.
 * @param {Finding & { isUnsaved?: boolean }} finding
 */
export const identityOf = ({ cell, doubt, isUnsaved }) => `${cell} ${doubt?.value}${isUnsaved ? " unsaved" : ""}`;

/** @param {string} cell */
export const tankKeyOf = (cell) => /^tank\.\d+/.exec(cell)?.[0] ?? "";

/**
 * Where the setting that a cell names is changed, if it names one.
 * @type {(jobId: string, cell: string) => string | undefined}
 */
export const settingAddress = (jobId, cell) =>
  cell.startsWith("settings.") ? `#/jobs/${jobId}/setup/${cell}` : undefined;

/**
 * The newest doubt stands open until it is settled or put off. The rest wait behind one line.
 * @param {{ scope: string, findings: Finding[], sticks?: boolean,
 *   acts: (finding: Finding, follows: Finding[], later: unknown) => unknown }} properties
 */
export function DoubtsInFront({ scope, findings, sticks, acts }) {
  const [, redraw] = useState({});
  const element = useRef(/** @type {HTMLElement | null} */ (null));
  const doubts = findings.filter(isDoubt);
  const open = doubts.map(identityOf);
  /** @type {{ heard: string[], later: string[] }} */
  const { heard, later } = remembered(`doubts.${scope}`, { heard: [], later: [] });
  const fresh = open.filter((each) => !heard.includes(each));
  /** @param {string[]} identities */
  const stillOpen = (identities) => identities.filter((each) => open.includes(each));
  const newestFirst = [...fresh, ...stillOpen(heard)];
  /** @param {string[]} putOff */
  const keep = (putOff) => {
    remember(`doubts.${scope}`, open.length ? { heard: newestFirst, later: stillOpen(putOff) } : undefined);
    redraw({});
  };
  useEffect(() => {
    keep(later);
    if (!fresh.length) return;
    play("doubt");
    if (!sticks) element.current?.scrollIntoView({ block: "nearest" });
  }, [scope, open.join()]);
  if (!doubts.length) return null;
  const identity = newestFirst.find((each) => !later.includes(each)) ?? "";
  const shown = doubts[open.indexOf(identity)];
  const classes = `doubts ${sticks ? "sticks" : ""}`;
  if (!shown) {
    return html`<div class=${classes} ref=${element}><button type="button" id="open-doubts" class="warn" onClick=${() => keep([])}>
      ${t(`? In doubt: ${doubts.length}. Settle before signing ›`, `? 存疑 ${doubts.length} 项，签字前须处理 ›`)}
    </button></div>`;
  }
  const follows = following(shown, findings);
  const putOff = html`<button type="button" data-act="later" onClick=${() => keep([...later, identity])}>${t("Later", "稍后")}</button>`;
  return html`<div class=${classes} ref=${element}><section class="notice warn" key=${identity} data-doubt=${shown.cell}>
    <p role="alert"><b>${t("? In doubt", "? 存疑")}${doubts.length > 1 && ` ${newestFirst.indexOf(identity) + 1} / ${doubts.length}`}</b>${" "}
      ${pick(shown, "message")}</p>
    ${acts(shown, follows, putOff)}<${Following} findings=${follows} />
  </section></div>`;
}
