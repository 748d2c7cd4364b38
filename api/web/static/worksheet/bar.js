// A job's tanks with their progress, and the way to add one or bring one back.
import "./style.js";
import { pick, t } from "../core/i18n.js";
import { html, useEffect, useRef } from "../core/ui.js";
import { isDoubt } from "../core/verdicts.js";
import { Verbatim } from "../core/widgets.js";
import { tankKeyOf } from "../doubts/in-front.js";

/**
 * With no `hand`, it only chooses which tank is looked at.
 * @param {{ sheet: import("./order.js").Sheet, part: string, hand?: import("../job/work.js").Hand,
 *   onChoose?: (key: string) => void, findings?: import("../core/verdicts.js").Finding[] }} properties
 */
export function TankBar({ sheet, part, hand, onChoose, findings = [] }) {
  const strip = useRef(/** @type {HTMLElement | null} */ (null));
  useEffect(() => {
    const chosen = /** @type {HTMLElement | null | undefined} */ (strip.current?.querySelector("[aria-current=true]"));
    if (chosen)
      strip.current?.scrollTo({ left: chosen.offsetLeft - (strip.current.clientWidth - chosen.offsetWidth) / 2 });
  }, [part, sheet.parts.length]);
  /** @param {import("./order.js").Part} each */
  const tank = (each) => {
    const name = each.key ? html`<${Verbatim}>${each.title}<//>` : pick(each, "title");
    if (each.void_seq) {
      const restore = { body: { action: "undo", seq: each.void_seq }, named: each, restores: true };
      return html`<button key=${each.key} class="set-aside" data-part=${each.key} disabled=${!hand} onClick=${() => hand?.ask(restore)}>
        <s>${name}</s><small>${hand ? t("Restore", "恢复") : t("Voided", "已作废")}</small>
      </button>`;
    }
    const isInDoubt = findings.some((finding) => isDoubt(finding) && tankKeyOf(finding.cell) === each.key);
    const all = each.done + each.to_do;
    return html`<button key=${each.key} data-part=${each.key} aria-current=${each.key === part}
        style=${{ "--done": `${(100 * each.done) / (all || 1)}%` }} onClick=${() => (onChoose ?? hand?.turnTo)?.(each.key)}>
      <span>${name} ${isInDoubt && html`<span class="badge warn" title=${t("In doubt", "存疑")}>?</span>`}</span><small>${each.to_do ? `${each.done} / ${all}` : `✓ ${each.done}`}</small>
    </button>`;
  };
  return html`<div class="tanks" ref=${strip} role="group" aria-label=${t("Tanks", "液舱")}>${sheet.parts.map(tank)}</div>
    ${hand && sheet.add_key && html`<button id="add-tank" onClick=${() => hand.open("tank.new")}>${t("+ Add a tank", "+ 添加液舱")}</button>`}`;
}
