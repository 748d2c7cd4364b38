// How the last reading went, in words, colour and sound, with the way to undo it.
import { asGiven, hasLabel, unit } from "../core/format.js";
import { pick, t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { VoidDialog } from "../core/void.js";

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

export function LastStep({ step }) {
  // Fixed when asked for, so that another tablet's reading cannot take its place under the dialog.
  const [target, setTarget] = useState();
  const { seq, tone, word, detail } = outcomeOf(step);
  return html`<div class="notice outcome row spread ${tone}" role="status">
      <div><span class="muted">${pick(step, "title")}</span><b>${word}</b>${detail}</div>
      ${seq && html`<button id="undo" onClick=${() => setTarget(step)}>${t("Undo", "撤销")}</button>`}
    </div>
    ${target && html`<${VoidDialog} seq=${outcomeOf(target).seq} what="${pick(target, "title")} · ${outcomeOf(target).word}"
      onClose=${() => setTarget()} />`}`;
}
