// The PC's clock: what is wrong with it, the statement that it is right, and the jobs that it has misdated.
import { atOffice, beat, postNow, useGet } from "../core/api.js";
import { Form, textSchema } from "../core/form.js";
import { pick, t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { Action, Dialog, Fold, Loading, Problem, Verbatim } from "../core/widgets.js";
import { shown, TimeField, timeOf, typedOf } from "./time-field.js";

/** @typedef {{ seq: number, time: string, operator: string, reason: string }} Statement */
/** @typedef {{ time: string, fault: string | null, can_be_right: boolean, has_jumped: boolean, statements: Statement[] }} Clock */

const TICK_MS = 2000;
const REASON = textSchema({ reason: ["Or another reason", "或其他原因"] });

/** @param {{ hasJumped: boolean, send: (path: string, body: object) => Promise<void> }} properties */
function Stating({ hasJumped, send }) {
  const [typed, setTyped] = useState(typedOf());
  const time = timeOf(typed);
  /** @param {{ reason: string, was_paused?: boolean }} why */
  const state = (why) => send("/clock/statements", { time, ...why });
  const paused = t("A paused virtual machine; the clock was right all along", "虚拟机曾暂停，时钟一直无误");
  const usual = [
    t("Checked against a phone", "已与手机时间核对"),
    t("It was wrong, and has been set", "此前有误，现已校准"),
  ];
  return html`<h3>${t("If the clock is right", "如果时钟无误")}</h3>
    <p>${t("Read the date and time from a phone or a watch, and type them here.", "请看手机或手表，填写现在的日期和时间。")}</p>
    <${TimeField} typed=${typed} onChange=${setTyped} />
    ${
      time &&
      html`<h3>${t("Tap the reason to confirm", "点选原因即确认")}</h3>
      <div class="stack">${usual.map((reason) => html`<${Action} data-state-clock onClick=${() => state({ reason })}>${reason}<//>`)}
        ${hasJumped && html`<${Action} onClick=${() => state({ reason: paused, was_paused: true })}>${paused}<//>`}</div>
      <${Form} schema=${REASON} submit=${t("The clock is right", "确认时钟无误")} onSubmit=${state} />`
    }`;
}

/** @param {{ statements: Statement[], send: (path: string, body: object) => Promise<void> }} properties */
function Statements({ statements, send }) {
  const reason = t("The clock was not right", "当时时钟并不正确");
  return html`<${Fold} title=${t("Earlier statements", "以往的确认")}>
    ${statements.map(
      (each) => html`<div class="notice plain stack" key=${each.seq}>
        <${Verbatim}>${[shown(each.time), each.operator, each.reason].filter(Boolean).join(" · ")}<//>
        <${Action} data-withdraw onClick=${() => send(`/clock/statements/${each.seq}/withdraw`, { reason })}>
          ${t("Withdraw: the clock was not right", "撤回：当时时钟并不正确")}
        <//>
      </div>`,
    )}
  <//>`;
}

/** @param {{ onClose: () => void }} properties */
function MisdatedJobs({ onClose }) {
  /** @type {{ data?: { items: { id: string, name: string }[] }, reload: () => void }} */
  const { data } = useGet("/clock/misdated-jobs", {
    when: (/** @type {{ kind: string }} */ { kind }) => kind.startsWith("clock.") || kind === "job.redated",
  });
  if (!data?.items.length) return null;
  return html`<h3>${t("Jobs to re-date", "需要更正日期的作业")}</h3>
    <div class="tiles">${data.items.map(
      (job) =>
        html`<a class="button" data-misdated href="#/jobs/${job.id}/results" onClick=${onClose}><${Verbatim}>${job.name}<//></a>`,
    )}</div>`;
}

/** @param {{ onClose: () => void }} properties */
export function ClockDialog({ onClose }) {
  /** @type {{ data?: Clock, problem?: unknown, reload: () => void, show: (clock: Clock) => void }} */
  const { data: clock, problem, show } = useGet("/clock", { everyMs: TICK_MS });
  // A statement means "now", so it is never kept to be sent later.
  /** @type {(path: string, body: object) => Promise<void>} */
  const send = async (path, body) => {
    show(await postNow(path, body));
    await beat();
  };
  const body = clock && [
    html`<dl class="figures"><div><dt>${t("The PC's clock", "电脑时钟")}</dt><dd>${shown(clock.time)}</dd></div></dl>`,
    clock.fault
      ? html`<p class="notice bad" id="clock-fault">${pick(clock, "fault")}</p>
        <h3>${t("If the clock is wrong", "如果时钟有误")}</h3>
        <p>${t(
          "Set the date and time in the settings of the PC that runs Tankside. No restart is needed.",
          "请在运行 Tankside 的电脑上，从系统设置中校准日期和时间，无需重启。",
        )}</p>
        ${clock.can_be_right && html`<${Stating} hasJumped=${clock.has_jumped} send=${send} />`}`
      : html`<p class="notice good" id="clock-right">${t("Nothing is known against this clock. It holds up no signing.", "未发现时钟有误，不影响签字。")}</p>`,
    !atOffice() && html`<${MisdatedJobs} onClose=${onClose} />`,
    clock.statements.length > 0 && html`<${Statements} statements=${clock.statements} send=${send} />`,
  ];
  return html`<${Dialog} title=${t("Check the clock", "核对时钟")} onClose=${onClose}>
    ${body ?? (problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`)}
  <//>`;
}
