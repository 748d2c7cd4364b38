// What waits for the office, and enrolling there.
import { postNow, useGet } from "../core/api.js";
import { Form, textSchema } from "../core/form.js";
import { when } from "../core/format.js";
import { pick, t } from "../core/i18n.js";
import { html } from "../core/ui.js";
import { Action, Fold, Loading, Problem, Verbatim } from "../core/widgets.js";

const ENROLMENT = textSchema({ url: ["The office's address", "办公室地址"], code: ["One-time code", "一次性注册码"] });

export default function Sync() {
  const { data, problem, show } = useGet("/sync", { everyMs: 1000 });
  if (!data) return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;
  const figures = {
    waiting_entries: t("Entries waiting", "待发送记录"),
    waiting_files: t("Files waiting", "待发送文件"),
    awaited_documents: t("Documents to fetch", "待接收文档"),
    last_sync: t("Last sync", "上次同步"),
  };
  const shown = { ...data, last_sync: data.last_sync ? when(data.last_sync) : t("Never", "尚未同步") };
  const enrolment = location.protocol === "http:"
    ? html`<${Form} schema=${ENROLMENT} submit=${t("Enrol", "注册")} onSubmit=${(body) => postNow("/enrolment", body).then(show)} />`
    : html`<p class="muted">${t("Enrol on the station's own PC.", "请在本站电脑上注册。")}</p>`;
  return html`<h1>${t("Sync with the office", "与办公室同步")}</h1>
    ${data.url ? html`<p><${Verbatim}>${data.name} · ${data.url}<//></p>`
      : html`<p class="notice plain">${t("Not enrolled. Ask the office for a code.", "尚未注册，请向办公室索取注册码。")}</p>`}
    ${data.notice && html`<p class="notice warn" role="alert">${pick(data, "notice")}</p>`}
    <dl class="figures live">
      ${Object.entries(figures).map(([field, title]) => html`<div><dt>${title}</dt><dd data-field=${field}>${shown[field]}</dd></div>`)}
    </dl>
    ${data.fault && html`<p class=${data.failing ? "notice warn" : "muted"}>
      ${t("Last fault", "上次故障")} ${when(data.fault_time)} · <${Verbatim}>${pick(data, "fault")}<//>
    </p>`}
    ${data.url ? html`<${Action} class="primary big" onClick=${() => postNow("/sync").then(show)}>
        ${data.syncing ? t("Syncing…", "正在同步…") : t("Sync now", "立即同步")}
      <//>
      <${Fold} key=${data.url} title=${t("Enrol again", "重新注册")}>${enrolment}<//>` : enrolment}`;
}
