// How the last reading went, in words, colour and sound, with the way to undo it.
import { asGiven, hasLabel, unit } from "../core/format.js";
import { pick, t } from "../core/i18n.js";
import { html } from "../core/ui.js";
import { Verbatim } from "../core/widgets.js";

/** As entered: rounding here would hide what was stored. */
export const measuredText = (values) =>
  Object.entries(values ?? {})
    .filter(([field, value]) => typeof value === "number" && hasLabel(field))
    .map(([field, value]) => `${asGiven(value)} ${unit(field)}`.trim())
    .join(" · ");

const standing = (step) => (step.repeat?.readings ?? [step.failed_reading]).filter((reading) => reading && !reading.void_reason);

export function outcomeOf(step) {
  const newest = standing(step).at(-1);
  const pair = step.repeat?.pairs.at(-1);
  const seq = newest?.seq ?? step.seqs.at(-1);
  if (newest?.quality === "bad") return { seq, sound: "fail", tone: "bad", word: t("✗ No reading", "✗ 读数失败"), detail: pick(newest, "cause") };
  if (pair?.seqs.includes(seq) && ["accepted", "remeasure"].includes(step.repeat.status)) {
    const [first, second, apart] = [...pair.values_mm, pair.difference_mm].map(asGiven);
    const limit = step.repeat.tolerance_mm;
    const detail = t(`${first} and ${second} mm, ${apart} apart (limit ${limit})`, `${first} 与 ${second} mm，相差 ${apart}（限 ${limit}）`);
    return pair.passed
      ? { seq, sound: "pass", tone: "good", word: `${t("✓ Agree", "✓ 复测合格")} ${measuredText(step.value)}`, detail }
      : { seq, sound: "fail", tone: "bad", word: t("✗ Measure both again", "✗ 超差，请重测两次"), detail };
  }
  return { seq, sound: "taken", tone: "plain", word: `${t("Stored", "已记录")} ${measuredText(step.value ?? newest?.values)}` };
}

const actedWords = () => ({
  correct: t("Corrected", "已更正"),
  remeasure: t("To be measured again", "待重测"),
  confirm: t("Confirmed as right", "已确认无误"),
  skip: t("Skipped", "已跳过"),
  void: t("Voided", "已作废"),
  undo: t("Undone", "已撤销"),
  insert: t("Inserted", "已插入"),
  move: t("Moved", "已移动"),
  copy: t("Copied", "已沿用"),
});

/** This tablet's own last entry or action, so that Undo can never take back another tablet's. */
export function LastStep({ last, ask }) {
  const { seq, step, action } = last;
  const outcome = step && (!action || action === "correct") ? outcomeOf(step) : { tone: "plain" };
  const done = last.restores ? t("Restored", "已恢复") : actedWords()[action];
  const word = action && outcome.tone !== "bad" ? `${done} ${action === "correct" ? measuredText(step?.value) : ""}` : outcome.word;
  const named = last.named ?? step ?? {};
  const undo = { body: { action: "undo", seq }, named, restores: ["void", "remeasure", "undo"].includes(action) };
  return html`<div class="notice outcome row spread ${outcome.tone}" role="status">
    <div><span class="muted"><${Verbatim}>${[pick(named, "group"), pick(named, "title")].filter(Boolean).join(" · ")}<//></span><b>${word}</b>${outcome.detail}</div>
    <div class="row">
      ${seq && step && !action && html`<button id="change" onClick=${() => ask({ cell: step.key })}>${t("Change", "更改")}</button>`}
      ${seq && !last.restores && html`<button id="undo" onClick=${() => ask(undo)}>${t("Undo", "撤销")}</button>`}
    </div>
  </div>`;
}
