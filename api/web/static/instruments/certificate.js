// The certificate that an instrument works under, and the form that registers or renews it.
import { html, useState } from "../core/ui.js";
import { t } from "../core/i18n.js";
import { post, useGet } from "../core/api.js";
import { Form } from "../core/form.js";
import { Badge, Fold, Loading, Problem, Verbatim } from "../core/widgets.js";
import { CorrectionForm, Errata, linkToCorrect, useEntries } from "./correction.js";
import { linkTo } from "./links.js";

const WARNING_DAYS = 30;
const NAME_IN_USE = {
  field: "name",
  detail: "This name is registered already. Choose another, or open that instrument to renew its certificate.",
  detail_zh: "此名称已登记。请另取名称，或打开该器具更新其证书。",
};
const NUMBER_IN_USE = {
  field: "certificate_number",
  detail: "This certificate is registered already. To mend what was typed from it, use “Correct a mistyped entry”.",
  detail_zh: "此证书已登记。如需改正录入的内容，请使用“更正录入错误”。",
};

// Each kind's name, and the unit of its range, permitted error and corrections.
const kinds = () => ({
  rangefinder: [t("Laser rangefinder", "激光测距仪"), "mm"],
  "dip-tape": [t("Dip tape", "测深钢卷尺"), "mm"],
  tape: [t("Steel tape", "钢卷尺"), "mm"],
  "telescopic-rule": [t("Telescopic rule", "套管尺"), "mm"],
  "thickness-gauge": [t("Thickness gauge", "测厚仪"), "mm"],
  "radius-gauge": [t("Radius gauge", "半径三角仪"), "mm"],
  "total-station": [t("Total station", "全站仪"), "mm"],
  scanner: [t("Laser scanner", "三维激光扫描仪"), "mm"],
  thermometer: [t("Thermometer", "温度计"), "°C"],
  "flow-module": [t("Flow module", "流量计量模块"), "m³/h"],
  "fuel-rig": [t("Fuel rig", "燃油计校准装置"), "m³"],
  "standard-measure": [t("Standard measure", "标准金属量器"), "L"],
});

const choices = () => ({ kind: Object.entries(kinds()).map(([value, [title, of]]) => [value, `${title} (${of})`]) });

function hint(kind) {
  const unit = kinds()[kind]?.[1];
  return html`<p class="muted">
    ${t("True value = indicated value + correction. ", "实际值 = 示值 + 修正值。")}
    ${unit && t(`Range, error and corrections are in ${unit}.`, `测量范围、允许误差和修正值的单位为 ${unit}。`)}
  </p>`;
}

const correctButton = (entry) => html`<a class="button" href=${linkToCorrect(entry)}>${t("Correct a mistyped entry", "更正录入错误")}</a>`;

export const CertificateCorrection = (properties) => html`<${CorrectionForm} ...${properties} choices=${choices()} hint=${hint} />`;

export function Expiry({ record }) {
  if (!record) return html`<${Badge} tone="warn">${t("No certificate", "未登记证书")}<//>`;
  const days = record.days_to_expiry;
  const count = `${Math.abs(days)} ${Math.abs(days) === 1 ? "day" : "days"}`;
  let words = t(`Certificate: ${count} left`, `证书 ${days} 天后到期`);
  if (days === 0) words = t("Certificate: last day", "证书今日到期");
  if (days < 0) words = t(`Certificate expired ${count} ago`, `证书已过期 ${-days} 天`);
  return html`<${Badge} tone=${days < 0 ? "bad" : days <= WARNING_DAYS ? "warn" : "good"}>${words}<//>`;
}

// Numbers are shown as the certificate gives them, unrounded.
function Record({ record }) {
  const [kind, unit] = kinds()[record.kind] ?? [record.kind, ""];
  const mpe = [record.mpe && `${record.mpe} ${unit}`, record.mpe_percent && `${record.mpe_percent} %`];
  const facts = [
    [t("Make and model", "制造单位及型号"), `${record.make} ${record.model}`],
    [t("Serial number", "出厂编号"), record.serial_number],
    [t("Range", "测量范围"), `${record.range_min} … ${record.range_max} ${unit}`],
    [t("Permitted error", "最大允许误差"), mpe.every(Boolean) ? `±(${mpe.join(" + ")})` : `±${mpe.find(Boolean)}`],
    [t("Permitted angle error", "测角最大允许误差"), record.angle_mpe_arcsec && `±${record.angle_mpe_arcsec}″`],
    [t("Tape mass", "尺带单位长度重量"), record.tape_mass_kg_m && `${record.tape_mass_kg_m} kg/m`],
    [t("Tape tension", "检定拉力"), record.tape_tension_n && `${record.tape_tension_n} N`],
    [t("Certificate number", "证书编号"), record.certificate_number],
    [t("Valid until", "有效期至"), record.valid_until],
  ].filter(([, value]) => value);
  return html`<dl class="facts">
      <dt>${t("Kind", "类别")}</dt><dd>${kind}</dd>
      ${facts.map(([title, value]) => html`<dt>${title}</dt><dd><${Verbatim}>${value}<//></dd>`)}
    </dl>
    ${record.corrections.length === 0
      ? html`<p class="muted">${t("No corrections: readings stand as indicated.", "无修正值，读数即示值。")}</p>`
      : html`<table>
        <thead><tr>
          <th>${t("Indicated", "示值")} (${unit})</th><th>${t("Correction", "修正值")} (${unit})</th>
        </tr></thead>
        <tbody>${record.corrections.map(({ indicated, correction }) => html`
          <tr><td>${indicated}</td><td>${correction > 0 ? "+" : ""}${correction}</td></tr>`)}
        </tbody>
      </table>`}`;
}

export function Certificate({ name, record }) {
  const [current, ...earlier] = useEntries(name).data?.items ?? [];
  return html`<section class="card stack">
    <div class="row"><h2>${t("Certificate", "证书")}</h2><${Expiry} record=${record} /></div>
    ${record && html`<${Record} record=${record} />`}
    <${Errata} entry=${current} />
    ${record && html`<p>${t("Has it a new certificate? Readings already taken keep the old one.", "取得了新证书？已有读数仍沿用原证书。")}</p>`}
    <div class="row"><a class="button" href=${linkTo("certificate", name)}>
      ${record ? t("Renew the certificate", "更新证书") : t("Register its certificate", "登记证书")}
    </a></div>
    ${record && html`<p>${t("Was this one typed wrongly? Readings already taken are corrected too.", "这份证书录错了？已有读数将一并更正。")}</p>
      <div class="row">${correctButton(record)}</div>`}
    ${earlier.map((entry) => html`<${Fold} key=${entry.certificate_seq}
        title=${html`${t("Earlier certificate", "以前的证书")} <${Verbatim}>${entry.certificate_number}<//>`}>
      <${Record} record=${entry} /><${Errata} entry=${entry} /><div class="row">${correctButton(entry)}</div>
    <//>`)}
  </section>`;
}

export function CertificateForm({ name, record, taken = [], onSaved }) {
  const { data, problem } = useGet("/drivers");
  const [kind, setKind] = useState(record?.kind);
  if (!data) return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;
  // A new certificate has its own number and date, so the old ones are not offered.
  const { certificate_seq, days_to_expiry, certificate_number, valid_until, ...initial } = record ?? {};
  const save = async (body) => {
    // The service would take a name in use as a renewal, and give that instrument these corrections.
    if (taken.some((other) => other.name === body.name)) throw NAME_IN_USE;
    // A renewal would leave the readings already taken under the mistake.
    if (body.certificate_number === certificate_number) throw NUMBER_IN_USE;
    await onSaved((await post("/register", name ? { ...body, name } : body)).name);
  };
  return html`
    <h1>${record ? t("Renew the certificate", "更新证书") : t("Register a certificate", "登记证书")}
      ${name && html` · <${Verbatim}>${name}<//>`}</h1>
    <div class="card stack">
      ${record && html`<p class="muted">${t(
        "Earlier readings keep the old certificate. Check every correction below against the new one.",
        "已有读数仍沿用原证书。请按新证书逐项核对下列修正值。",
      )}</p>
      <div class="row">${t("No new certificate?", "并非新证书？")}${correctButton(record)}</div>`}
      <${Form} schema=${data.certificate_form} initial=${initial} draft=${`certificate:${name ?? ""}`}
        omit=${name ? ["name"] : []} choices=${choices()} submit=${t("Save", "保存")}
        onChange=${(body) => setKind(body.kind)} onSubmit=${save}>
        ${hint(kind)}
      <//>
    </div>`;
}
