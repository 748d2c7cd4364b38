// From a finished job to signed paper: details, three signatures, then the issue.
import { ClockButton } from "../clock/banner.js";
import { API, atOffice, health, operator, post, postNow, useGet } from "../core/api.js";
import { Form, textSchema } from "../core/form.js";
import { pick, t } from "../core/i18n.js";
import { html, store, useState } from "../core/ui.js";
import { HeldNotice, isDoubt, isHeld } from "../core/verdicts.js";
import { Action, Badge, Fold, Loading, Verbatim } from "../core/widgets.js";

const PROGRESS_MS = 500;
const paperLanguage = store("zh", "paper-language");
const NAME = textSchema({ name: ["Your name", "姓名"] });

const roles = () => ({ measured: t("Measured by", "检定（校准）员"), checked: t("Checked by", "核验员"), approved: t("Approved by", "批准人") });
const documents = (passed) => ({
  "certificate.pdf": passed === false ? t("Notice of failure", "结果通知书") : t("Certificate", "证书"),
  "record.pdf": t("Record", "原始记录"),
  "tables.xlsx": t("Tables, XLSX", "表格 XLSX"),
  "tables-csv.zip": t("Tables, CSV", "表格 CSV"),
});

function Laboratory() {
  const { data, show } = useGet("/laboratory");
  if (!data) return html`<${Loading} />`;
  return html`<${Form} schema=${data.form} initial=${data.laboratory ?? {}} draft="laboratory" submit=${t("Save", "保存")}
    onSubmit=${(body) => post("/laboratory", body).then(show)} />`;
}

function notBlank(details) {
  const field = Object.keys(details).find((name) => !details[name].trim());
  if (field) throw { field, detail: "This is needed", detail_zh: "此项必填" };
  return details;
}

function Unsignable({ job, listed }) {
  const isInDoubt = job.findings.some(isDoubt);
  const causes = job.findings.filter(({ bearing }) => ["doubt", "invalidates", isInDoubt && "follows"].includes(bearing));
  return html`<section class="card stack" id="unsignable">
    <h2>${t("It cannot be signed yet", "尚不能签字")}</h2>
    ${isHeld(job)
      ? html`<${HeldNotice} verdict=${job.verdict}>${t("Settle the following first.", "请先处理以下各项。")}<//>`
      : html`<p>${t("Finish the measurements first.", "请先完成测量。")}</p>
          ${!atOffice() && html`<a class="button primary" href="#/jobs/${job.id}/">${t("Go on measuring", "继续测量")}</a>`}`}
    ${listed(causes)}
  </section>`;
}

function Next({ job, paper, making }) {
  const path = `/jobs/${job.id}`;
  if (paper.next === "clock") return html`<p class="notice bad" id="clock-holds">${pick(paper, "clock_fault")}</p><${ClockButton} />`;
  if (atOffice() && ["details", "measured"].includes(paper.next)) {
    return html`<p>${t("The station must first fill in the details and sign.", "请先在现场站点补全信息并签字。")}</p>`;
  }
  if (paper.next === "laboratory") return html`<h2>${t("The laboratory", "实验室信息")}</h2><${Laboratory} />`;
  if (paper.next === "details") {
    const schema = textSchema(Object.fromEntries(paper.missing_details.map((each) => [each.field, [each.title, each.title_zh]])));
    return html`<h2>${t("The documents still need", "出具文档还需填写")}</h2>
      <${Form} schema=${schema} draft="details.${job.id}" submit=${t("Save", "保存")}
        onSubmit=${(details) => post(`${path}/amendments`, { details: notBlank(details) })} />`;
  }
  if (paper.next === "issue") {
    return html`<${Action} id="issue" class="primary big" onClick=${() => making(postNow(`${path}/issues`, { language: paperLanguage.value }))}>
      ${job.passed ? t("Issue the certificate", "签发证书") : t("Issue the notice of failure", "签发结果通知书")}
    <//>`;
  }
  const sign = ({ name }) => postNow(`${path}/signatures`, { role: paper.next, name, evidence_sha256: paper.evidence_sha256 });
  return html`<h2 data-role=${paper.next}>${roles()[paper.next]}</h2>
    ${atOffice()
      ? html`<${Action} key=${paper.next} id="sign" class="primary big" onClick=${() => sign({ name: health.value.user })}>
          ${t("Sign as", "签字：")} <${Verbatim}>${health.value.user}<//><//>`
      : html`<${Form} key=${paper.next} schema=${NAME} initial=${paper.next === "measured" ? { name: operator.value } : {}}
          submit=${t("Sign", "签字")} onSubmit=${sign} />`}`;
}

function Issued({ issue, replaced }) {
  return html`<section class="card stack">
    <h2><${Verbatim}>${issue.number}<//> ${replaced && html`<${Badge} tone="warn">${t("Replaced", "已被替代")}<//>`}</h2>
    <p class="muted">${t("Issued", "签发于")} ${issue.issued_on} ${issue.valid_until && `· ${t("valid until", "有效期至")} ${issue.valid_until}`}</p>
    <div class="tiles">${Object.entries(documents(issue.passed)).map(([name, title]) => issue.files[name] &&
      html`<a class="button" download href="${API}/files/${issue.files[name]}">${title}</a>`)}</div>
  </section>`;
}

async function save(url, name) {
  const response = await fetch(url);
  if (!response.ok) throw await response.json();
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function Paper({ job, listed }) {
  const [busy, setBusy] = useState(false);
  const when = (event) => event.kind !== "reading" || event.job === job.id;
  const { data: paper } = useGet(`/jobs/${job.id}/paperwork`, { when, everyMs: busy && PROGRESS_MS });
  const chosen = paperLanguage.use();
  if (!paper) return html`<${Loading} />`;
  const making = (work) => (setBusy(true), work.finally(() => setBusy(false)));
  const languages = { zh: t("Chinese", "中文"), en: t("English", "英文"), both: t("Both", "中英对照") };
  const draft = (name) => making(save(`${API}/jobs/${job.id}/drafts/${name}?language=${chosen}`, `draft-${name}`));
  const signer = (role) => paper.signatures.find((each) => each.role === role);
  const drafts = Object.entries(documents(job.passed)).filter(([name]) => name !== "certificate.pdf" || !isHeld(job));
  const isOpen = !["nothing", "cancelled"].includes(paper.next);
  return html`${isOpen && paper.issues.length > 0 && html`<p class="notice warn">${t("Changed since its issue. Sign again for a revision.", "签发后已有更改，重新签字后可出具修订版。")}</p>`}
    ${paper.next === "nothing" && isHeld(job) && html`<p class="notice plain" id="issued-stands">${t(
      "What was issued stays as it is. Today's checks would not let this job be signed: see Results, and decide whether it needs a revision.",
      "已签发的文档保持不变。按现在的检查，本作业不能签字；请查看“结果”，并判断是否需要出具修订版。",
    )}</p>`}
    ${isOpen && html`<div class="grid">
      ${paper.next === "measurements" ? html`<${Unsignable} job=${job} listed=${listed} />` : html`<section class="card stack">
        ${job.verdict === "failed" && html`<p class="notice bad">${t("The item does not comply, so it gets a notice of failure.", "被测对象存在不符合项，将出具结果通知书。")}</p>`}
        <dl class="figures">${Object.entries(roles()).map(([role, title]) => html`<div><dt>${title}</dt>
          <dd><${Verbatim}>${signer(role) ? `${signer(role).name} · ${signer(role).day}` : "–"}<//></dd></div>`)}</dl>
        <${Next} job=${job} paper=${paper} making=${making} />
      </section>`}
      <section class="card stack">
        <h2>${t("Language of the documents", "文档语言")}</h2>
        <div class="row">${Object.entries(languages).map(([code, name]) =>
          html`<button aria-pressed=${code === chosen} onClick=${() => paperLanguage.set(code)}>${name}</button>`)}</div>
        <h2>${t("Drafts", "草稿")}</h2>
        <div class="tiles">${drafts.map(([name, title]) =>
          html`<${Action} disabled=${busy} onClick=${() => draft(name)}>${title}<//>`)}</div>
      </section>
    </div>`}
    ${busy && html`<progress value=${paper.progress ?? 0} aria-label=${t("Making the documents", "正在生成文档")}></progress>`}
    ${paper.issues.map((issue, index) => html`<${Issued} issue=${issue} replaced=${index < paper.issues.length - 1} />`).reverse()}
    ${paper.next !== "laboratory" && html`<${Fold} title=${t("The laboratory", "实验室信息")}><${Laboratory} /><//>`}`;
}
