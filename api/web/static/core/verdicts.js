// The four verdicts, and findings by what they do to the verdict. Only the item's own fault is red.
import { clause, pick, t } from "./i18n.js";
import { html } from "./ui.js";

/** @typedef {"passed" | "failed" | "invalid" | "in-doubt"} VerdictName */
/**
 * @typedef {object} Finding
 * @property {string} code
 * @property {string} clause
 * @property {string} severity
 * @property {string} message
 * @property {string} bearing
 * @property {string} cell
 * @property {{ value: number, likely_value: number | null, reason: string | null } | null} doubt
 */

const CALIBRATIONS = ["fuel-meter"];
const ORDER = ["doubt", "fails", "invalidates", "deviation", "warning", "confirmed", "follows", "to-do", "info"];

/**
 * Whether a finished job, tank or car says nothing of the item yet, and so cannot be signed.
 * @param {{ verdict?: string | null, passed?: boolean | null }} judged
 */
export const isHeld = ({ verdict, passed }) => passed !== null && (verdict === "invalid" || verdict === "in-doubt");

/** @param {Finding} finding */
export const isDoubt = ({ bearing }) => bearing === "doubt";

/** @param {Finding} finding */
function sortOf({ bearing, severity, doubt }) {
  if (doubt?.reason) return "confirmed";
  if (bearing && bearing !== "none") return bearing;
  return severity === "error" ? "invalidates" : severity;
}

/**
 * Whether somebody should look at it now.
 * @param {Finding} finding
 */
export const isFault = (finding) => ORDER.indexOf(sortOf(finding)) < ORDER.indexOf("confirmed");

/**
 * A `passed` of null is unfinished work, whatever its verdict.
 * @param {{ verdict?: string | null, passed?: boolean | null, kind?: string, findings?: Finding[] }} properties
 */
export function Verdict({ verdict, passed, kind = "", findings = [] }) {
  // A calibration is complete whatever it found, so it gets no tick, and says when the meter is out.
  /** @type {[string, string]} */
  const complete = findings.some(({ bearing }) => bearing === "fails")
    ? ["bad", t("Complete; the meter does not comply", "校准完成，燃油计不符合要求")]
    : ["plain", t("Complete", "校准完成")];
  /** @type {Record<string, [string, string]>} */
  const looks = {
    unfinished: ["plain", t("In progress", "进行中")],
    passed: CALIBRATIONS.includes(kind) ? complete : ["good", t("✓ Passed", "✓ 合格")],
    failed: ["bad", t("✗ Failed", "✗ 不合格")],
    invalid: ["unsound", t("Invalid measurement", "测量无效")],
    "in-doubt": ["warn", t("? In doubt", "? 存疑")],
  };
  const name = passed === null ? "unfinished" : (verdict ?? (passed ? "passed" : "failed"));
  return html`<span class="badge ${looks[name][0]}" data-verdict=${name}>${looks[name][1]}</span>`;
}

/** @returns {Record<string, [tone: string, name: string]>} */
const sorts = () => ({
  doubt: ["warn", t("? In doubt", "? 存疑")],
  fails: ["bad", t("Does not comply", "不符合")],
  invalidates: ["unsound", t("Invalid measurement", "测量无效")],
  deviation: ["warn", t("Deviation", "偏离")],
  warning: ["warn", t("Check", "注意")],
  confirmed: ["plain", t("Confirmed as right", "已确认无误")],
  follows: ["plain", t("Follows from a doubt", "由存疑数据引起")],
  "to-do": ["plain", t("To do", "待完成")],
  info: ["plain", t("Note", "说明")],
});

/** @param {Finding} finding */
function remedyFor({ code }) {
  if (code === "clock-wrong") return t("Set the clock right, and re-date the job.", "请校准时钟，并更正本作业的日期。");
  if (["instrument-range", "correction-missing"].includes(code)) {
    return t(
      "If the reading was mistyped, correct it. Otherwise check the instrument's record, or measure again with another.",
      "读数输错的请更正；否则请核对器具的登记信息，或换用器具重测。",
    );
  }
  if (/^(instrument|certificate|serial-number)-/.test(code)) {
    return t(
      "Put its record right under Instruments, or choose the right one under Setup. If it really is unfit, measure again with another.",
      "请在“器具”页登记或更正，或在“设置”中改选器具；器具确实不能用的，请换用后重测。",
    );
  }
  if (["condition-not-met", "ambient-out-of-limits"].includes(code)) {
    return t(
      "If it was entered wrongly, correct it. Otherwise measure again once the condition is met.",
      "如属误填，请更正；否则待条件满足后重新测量。",
    );
  }
  if (code === "clock-wrong") return "";
  if (code === "wait-too-short") return t("Do that part again, with the full wait.", "请等足时间，重做这一部分。");
  if (/^(skipped|too[-_]few)|-missing$/.test(code)) return t("Measure what is missing.", "请补测所缺项目。");
  return t("Correct what was entered wrongly, or measure it again.", "录入有误的请更正，否则请重测。");
}

/**
 * The findings that would go with a doubt. In a job of several tanks, each message begins with its tank's name.
 * @param {Finding} doubt
 * @param {Finding[]} findings
 */
export function following(doubt, findings) {
  const doubts = findings.filter(isDoubt);
  /** @param {Finding} finding */
  const subject = ({ message }) => message.split(": ")[0];
  /** @param {Finding} finding */
  const cause = (finding) => doubts.find((each) => subject(each) === subject(finding)) ?? doubts[0];
  return findings.filter((each) => each.bearing === "follows" && cause(each) === doubt);
}

/** @param {{ findings: Finding[] }} properties */
export const Following = ({ findings }) =>
  findings.length > 0 &&
  html`<details class="following">
    <summary>${t(`Findings that follow from it: ${findings.length}`, `由此引起的问题 ${findings.length} 项`)}</summary>
    ${findings.map((each) => html`<p class="muted">${pick(each, "message")}</p>`)}
  </details>`;

/**
 * With `onOpen`, a finding that names a cell leads there. `acts` draws what can be done about a doubt.
 * @param {{ findings: Finding[], verdict?: string, onOpen?: (cell: string) => void,
 *   acts?: (finding: Finding, follows: Finding[]) => unknown }} properties
 */
export function Findings({ findings, verdict, onOpen, acts }) {
  const looks = sorts();
  /** @param {Finding} finding */
  const item = (finding) => {
    const sort = sortOf(finding);
    // An item that fails its inspection has failed, though nobody went on to measure it.
    const isMoot = sort === "invalidates" && verdict === "failed";
    const [tone, name] = looks[isMoot ? "info" : sort];
    const follows = following(finding, findings);
    const own = ["doubt", "confirmed"].includes(sort) && acts?.(finding, follows);
    return html`<li class="notice ${tone}" data-bearing=${sort} key=${finding.doubt && `${finding.cell} ${finding.doubt.value}`}>
      <div class="said">
        <b>${name}</b> <span class="muted">${clause(finding.clause)}</span>
        <div>${pick(finding, "message")}</div>
        ${sort === "invalidates" && !isMoot && html`<div class="muted">${remedyFor(finding)}</div>`}
        ${sort === "fails" && isHeld({ verdict }) && html`<div class="muted">${t("It decides nothing until the measurement is complete, valid and free of doubt.", "测量完成、有效且无存疑之前，此项不作为结论。")}</div>`}
        ${
          !own &&
          onOpen &&
          finding.cell &&
          html`<button type="button" data-finding=${finding.cell} aria-label=${t("Open its cell", "打开对应的格")}
            onClick=${() => onOpen(finding.cell)}>›</button>`
        }
      </div>
      ${own}<${Following} findings=${follows} />
    </li>`;
  };
  const listed = findings.some(isDoubt) ? findings.filter(({ bearing }) => bearing !== "follows") : findings;
  return html`<ul class="findings">${ORDER.flatMap((sort) => listed.filter((each) => sortOf(each) === sort).map(item))}</ul>`;
}

/**
 * What an invalid or doubtful verdict means.
 * @param {{ verdict: string, children?: unknown }} properties
 */
export const HeldNotice = ({ verdict, children }) =>
  html`<p class="notice ${verdict === "invalid" ? "unsound" : "warn"}" data-held=${verdict}>
    ${
      verdict === "invalid"
        ? t(
            "The measurement does not count, so it says nothing for or against the item.",
            "本次测量无效，不能据此对被测对象下结论。",
          )
        : t(
            "A value looks like a slip, so there is no verdict on the item yet.",
            "有数据疑似误输，暂不能对被测对象下结论。",
          )
    }${" "}${children}
  </p>`;
