// The signs and words for a cell's state and origin. None relies on colour.
import { t } from "../core/i18n.js";

/** @returns {Record<string, [sign: string, words: string]>} */
export const marks = () => ({
  done: ["✓", t("Done", "已完成")],
  open: ["○", t("To do", "待测")],
  half: ["½", t("Awaits its repeat", "待复测")],
  failed: ["✗", t("Measure again", "需重测")],
  later: ["…", t("Waits for another step", "须先完成其他步骤")],
  skipped: ["⊘", t("Skipped", "已跳过")],
  doubt: ["?", t("In doubt", "存疑")],
  fails: [t("✗!", "否"), t("Does not comply", "不符合")],
  invalidates: ["!!", t("Makes the measurement invalid", "使测量无效")],
  finding: ["!", t("Has a finding", "有提示")],
  confirmed: [t("OK", "确"), t("Confirmed as right", "已确认无误")],
  "to-do": ["+", t("More to do", "待完成")],
  corrected: [t("✎", "改"), t("Corrected", "已更正")],
  copied: [t("C", "沿"), t("Copied", "沿用")],
  transcribed: [t("T", "录"), t("Transcribed", "转录")],
  expected: ["≈", t("Expected value", "预期值")],
});

/**
 * @param {{ corrected?: boolean, source?: string | null, mark?: string | null }} cell
 * @returns {string[]}
 */
export const marksOf = ({ corrected, source, mark }) =>
  [source ?? "", corrected ? "corrected" : "", mark ?? ""].filter(Boolean);
