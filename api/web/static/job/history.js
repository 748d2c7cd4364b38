// Every step so far, down to the frames that an instrument sent.
import { atOffice, useGet } from "../core/api.js";
import { when } from "../core/format.js";
import { clause, pick, t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { VoidDialog } from "../core/void.js";
import { Badge, Fold, Loading, Verbatim } from "../core/widgets.js";
import { measuredText } from "./outcome.js";

function Entry({ entry, title, onVoid }) {
  const { payload } = entry;
  const lines = [
    [t("Value", "数值"), measuredText(payload.values)],
    [t("As indicated", "示值"), measuredText(payload.indicated)],
    [t("Correction", "修正值"), measuredText(payload.corrections)],
    [t("Failed", "失败原因"), payload.cause && t(payload.cause.en, payload.cause.zh)],
    [t("Instrument", "器具"), entry.subject],
    [t("Certificate entry", "证书记录号"), payload.certificate],
    [t("Entered", "录入内容"), payload.data && JSON.stringify(payload.data)],
    [t("Operator", "操作人"), entry.operator],
    [t("Voided because", "作废原因"), entry.void_reason],
    ...(payload.frames ?? []).map(([way, hex]) => [way === "sent" ? t("Sent", "发送") : t("Received", "接收"), hex.replace(/../g, "$& ")]),
  ];
  return html`<div class="card stack">
    <div class="row spread">
      <span class="muted">#${entry.seq} · ${when(entry.time)} ${payload.typed && t("· typed", "· 手工输入")}</span>
      ${entry.void_reason
        ? html`<${Badge} tone="bad">${t("Void", "已作废")}<//>`
        : !atOffice() && html`<button onClick=${() => onVoid({ seq: entry.seq, what: `${title} ${measuredText(payload.values)}` })}>${t("Void", "作废")}</button>`}
    </div>
    <dl class="figures">${lines.map(([name, value]) => value && html`<div><dt>${name}</dt><dd><${Verbatim}>${value}<//></dd></div>`)}</dl>
  </div>`;
}

function Entries({ job, step, onVoid }) {
  const { data } = useGet(`/jobs/${job.id}/steps/${step.key}/entries`, { when: (event) => event.job === job.id });
  if (!data) return html`<${Loading} />`;
  return html`<p class="muted">${clause(step.clause)}</p>
    ${data.items.map((entry) => html`<${Entry} entry=${entry} title=${pick(step, "title")} onVoid=${onVoid} />`)}`;
}

export function History({ job }) {
  const { data } = useGet(`/jobs/${job.id}/steps`, { when: (event) => event.job === job.id });
  const [target, setTarget] = useState();
  if (!data) return html`<${Loading} />`;
  const title = (step) => html`<span>${step.group && html`<${Verbatim}>${pick(step, "group")}<//> · `}${pick(step, "title")}</span>
    <b>${step.state === "done" ? measuredText(step.value) || "✓" : "…"}</b>`;
  return html`<div class="card history">
      ${data.items.filter((step) => step.state === "done" || (step.state === "open" && !step.optional)).map(
        (step) => html`<${Fold} key=${step.key} title=${title(step)}><${Entries} job=${job} step=${step} onVoid=${setTarget} /><//>`,
      )}
    </div>
    ${target && html`<${VoidDialog} ...${target} onClose=${() => setTarget()} />`}`;
}
