// The last word before a job is changed: what else would go with it, and the reason that the record keeps.
import { ask, online, post } from "../core/api.js";
import { Form, textSchema } from "../core/form.js";
import { label, withUnit } from "../core/format.js";
import { pick, t } from "../core/i18n.js";
import { html, useEffect, useState } from "../core/ui.js";
import { Action, Dialog, Findings, Loading, Problem, Verbatim } from "../core/widgets.js";

/** @typedef {{ action: string } & Record<string, unknown>} Change A body for `/jobs/{id}/changes`, less its reason. */
/** @typedef {{ name: string, field: string, before: number | null, after: number | null }} ResultChange */
/** @typedef {{ lost: object[], lost_count: number, findings: import("../core/verdicts.js").Finding[], results: ResultChange[] }} Consequences */

const LOST_IN_SIGHT = 5;
const REASON = textSchema({ reason: ["Or another reason", "或其他原因"] });

/**
 * An action that is not listed takes no reason.
 * @returns {Record<string, { meaning: string, verb: string, reasons: string[] } | undefined>}
 */
export function acts() {
  const [mistyped, misread] = [t("Mistyped", "输入错误"), t("Misread", "读数错误")];
  const [misplaced, accident] = [t("Wrong place", "测量位置不对"), t("Pressed by accident", "误触")];
  return {
    correct: {
      verb: t("Correct", "更正"),
      meaning: t(
        "It was entered wrongly. The time and instrument stay.",
        "录入有误，改为正确内容；测量时间和器具不变。",
      ),
      reasons: [mistyped, t("Copied wrongly from my notes", "抄录有误")],
    },
    remeasure: {
      verb: t("Remeasure", "重测"),
      meaning: t("It was measured wrongly. Measure it again now.", "测量有误，现在重新测量；按新的时间记录。"),
      reasons: [misread, misplaced, t("The instrument moved", "器具未放稳"), t("To check it", "复核")],
    },
    redate: {
      verb: t("Re-date", "更正日期"),
      meaning: t(
        "The values stay. The record prints both times and your reason, and signatures must be given again.",
        "数值不变。原始记录中将注明更正前后的时间及原因，已有的签字须重签。",
      ),
      reasons: [t("The clock's battery was flat", "时钟电池没电"), t("The clock was set wrongly", "时钟设置有误")],
    },
    confirm: {
      verb: t("Confirm as right", "确认无误"),
      meaning: t(
        "You vouch for this value. The record prints your reason, and the confirmation lapses if the value changes.",
        "由您确认该数值正确；原始记录将注明理由，数值改变后确认即失效。",
      ),
      reasons: [
        t("Measured again, with the same result", "已复测，结果相同"),
        t("Checked against the drawing or the plate", "已与图纸或铭牌核对"),
        t("Seen on the spot to be so", "现场查看，实物确实如此"),
      ],
    },
    void: {
      verb: t("Void", "作废"),
      meaning: t(
        "It should not count. It stays on record, and can be restored.",
        "不应计入结果；记录仍保留，可以恢复。",
      ),
      reasons: [mistyped, misread, misplaced, accident],
    },
    skip: {
      verb: t("Skip", "跳过"),
      meaning: t("It cannot be done. The record says so, and why.", "无法进行；记录中将注明未进行及其原因。"),
      reasons: [t("Out of reach", "无法到达"), t("Not safe", "不安全"), t("Instrument out of order", "器具故障")],
    },
    restore: {
      verb: t("Restore", "恢复"),
      meaning: t("What was voided counts again.", "已作废的内容重新计入。"),
      reasons: [t("Voided by mistake", "误作废"), t("It was right after all", "经核实无误"), accident],
    },
    undo: {
      verb: t("Undo", "撤销"),
      meaning: t("Takes this action back. It stays on record.", "撤回这一操作；记录仍保留。"),
      reasons: [accident, mistyped, misread, misplaced],
    },
  };
}

/** @param {{ foreseen: Consequences }} properties */
export function Foreseen({ foreseen: { lost, lost_count: count, findings: all, results } }) {
  const findings = all.filter(({ doubt }) => !doubt?.reason);
  const more = count - LOST_IN_SIGHT;
  /** @type {(field: string, value: number | null) => string} */
  const figure = (field, value) => (value === null ? t("no result", "无结果") : withUnit(field, value));
  return html`${
    count > 0 &&
    html`<div class="notice bad" id="lost">
      <b>${t(`Entries that will stop counting: ${count}`, `以下 ${count} 项将不再计入`)}</b>
      ${lost.slice(0, LOST_IN_SIGHT).map((each) => html`<div><${Verbatim}>${pick(each, "title")}<//></div>`)}
      ${more > 0 && t(`and ${more} more`, `及其他 ${more} 项`)}
    </div>`
  }
  ${results.map(
    ({ name, field, before, after }) => html`<p class="notice warn" data-result=${field}>
      <${Verbatim}>${name}<//> · ${label(field)}<br /><b>${figure(field, before)} → ${figure(field, after)}</b>
    </p>`,
  )}
  ${findings.length > 0 && html`<p class="muted">${t("The job will then report:", "此后作业将提示：")}</p><${Findings} findings=${findings} />`}`;
}

/**
 * Nothing can be confirmed before its consequences are on the screen. `onDone` gets the short answer and the body.
 * @param {{ jobId: string, body: Change, title: string, onClose: () => void,
 *   onDone?: (changed: any, body: Change) => void, restores?: boolean, children?: unknown }} properties
 */
export function ChangeDialog({ jobId, body, title, onClose, onDone, restores, children }) {
  const act = acts()[restores ? "restore" : body.action];
  const [{ foreseen, problem }, setAnswer] = useState(/** @type {{ foreseen?: Consequences, problem?: any }} */ ({}));
  const [tries, setTries] = useState(0);
  useEffect(() => {
    let wanted = true;
    setAnswer({});
    ask(`/jobs/${jobId}/consequences`, act ? { ...body, reason: "…" } : body).then(
      (/** @type {Consequences} */ answer) => wanted && setAnswer({ foreseen: answer }),
      (/** @type {unknown} */ refusal) => wanted && setAnswer({ problem: refusal }),
    );
    return () => {
      wanted = false;
    };
  }, [JSON.stringify(body), tries]);
  const connected = online.use();
  useEffect(() => {
    if (connected && problem?.unreachable) setTries(tries + 1);
  }, [connected]);
  /** @param {{ reason?: string }} why */
  const send = async (why) => {
    const changed = await post(`/jobs/${jobId}/changes`, { ...body, ...why });
    onClose();
    onDone?.(changed, body);
  };
  const confirm = act
    ? html`<h3>${t("Tap the reason to confirm", "点选原因即确认")}</h3>
      <div class="tiles">${act.reasons.map((reason) => html`<${Action} onClick=${() => send({ reason })}>${reason}<//>`)}</div>
      <${Form} schema=${REASON} submit=${act.verb} onSubmit=${send} />`
    : html`<${Action} class="primary big" onClick=${() => send({})}>${t("Confirm", "确认")}<//>`;
  return html`<${Dialog} title=${title} onClose=${onClose}>
    ${children}
    ${act && html`<p class="muted">${act.meaning}</p>`}
    <${Problem} problem=${problem} />
    ${foreseen ? html`<${Foreseen} foreseen=${foreseen} />${confirm}` : !problem && html`<${Loading} />`}
  <//>`;
}
