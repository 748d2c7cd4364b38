// #/instruments: every instrument at a glance. /add, /register, /members, /show|edit|certificate/NAME and /correct/NAME/SEQ below it.
import { html } from "../core/ui.js";
import { t } from "../core/i18n.js";
import { useGet } from "../core/api.js";
import { Loading, Problem, Verbatim } from "../core/widgets.js";
import { Certificate, CertificateCorrection, CertificateForm, Expiry } from "../instruments/certificate.js";
import { Connection, Latest, Source, State } from "../instruments/connection.js";
import { SettingsForm } from "../instruments/settings.js";
import { LIST, linkTo } from "../instruments/links.js";
import { MemberList } from "../members/list.js";

const isChange = (event) => event.kind.startsWith("instrument.");

export default function Instruments({ path }) {
  const wired = useGet("/instruments", { when: isChange, everyMs: 1000 });
  const register = useGet("/register", { when: isChange, everyMs: 60000 });
  if (!wired.data || !register.data) {
    const problem = wired.problem ?? register.problem;
    return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;
  }
  const all = new Map(wired.data.items.map((wire) => [wire.name, { name: wire.name, wire }]));
  for (const record of register.data.items) {
    all.set(record.name, { ...all.get(record.name), name: record.name, record });
  }
  const [view, name, seq] = path;
  if (!view) return html`<${Overview} items=${[...all.values()]} />`;

  const item = all.get(name);
  const show = async (saved) => {
    await Promise.all([wired.reload(), register.reload()]);
    location.hash = linkTo("show", saved);
  };
  let body = html`<p>${t("There is no such instrument.", "没有这件器具。")}</p>`;
  if (view === "add") body = html`<${SettingsForm} onSaved=${show} />`;
  else if (view === "register") body = html`<${CertificateForm} taken=${register.data.items} onSaved=${show} />`;
  else if (view === "edit" && item?.wire) body = html`<${SettingsForm} wire=${item.wire} onSaved=${show} />`;
  else if (view === "certificate" && item) body = html`<${CertificateForm} ...${item} onSaved=${show} />`;
  else if (view === "correct" && item) body = html`<${CertificateCorrection} name=${name} seq=${Number(seq)} onSaved=${show} />`;
  else if (view === "members") body = html`<${MemberList} />`;
  else if (item) {
    body = html`<h1><${Verbatim}>${name}<//></h1>
      <div class="instrument-parts">
        ${item.wire && html`<${Connection} wire=${item.wire} />`}
        <${Certificate} ...${item} />
      </div>`;
  }
  return html`<div class="stack instruments" key=${path.join("/")}>
    <div class="row"><a class="button" href=${LIST}>← ${t("All instruments", "全部器具")}</a></div>
    ${body}
  </div>`;
}

function Overview({ items }) {
  const groups = [
    [t("Wired", "连线仪器"), items.filter((item) => item.wire)],
    [t("Read by eye", "人工读数器具"), items.filter((item) => !item.wire)],
  ];
  return html`<div class="stack instruments">
    <h1>${t("Instruments", "器具")}</h1>
    <div class="row">
      <a class="button primary" href="${LIST}/add">${t("Connect an instrument", "连接仪器")}</a>
      <a class="button" href="${LIST}/register">${t("Register one read by eye", "登记人工读数器具")}</a>
      <a class="button" href="${LIST}/members">${t("List of members", "构件清单")}</a>
    </div>
    ${!items.length && html`<p class="muted">${t(
      "No instruments yet. Connect one by its cable, or register a tape or gauge with its certificate.",
      "尚无器具。请连接仪器，或登记钢卷尺等器具及其证书。",
    )}</p>`}
    ${groups.map(([title, members]) => members.length > 0 && html`
      <h2>${title}</h2>
      <div class="instrument-list">${members.map((item) => html`<${Tile} key=${item.name} ...${item} />`)}</div>`)}
  </div>`;
}

function Tile({ name, wire, record }) {
  return html`<a class="card stack link" href=${linkTo("show", name)}>
    <div class="row spread"><h3><${Verbatim}>${name}<//></h3>${wire && html`<${State} wire=${wire} />`}</div>
    ${wire
      ? html`<${Latest} wire=${wire} brief /><${Source} wire=${wire} />`
      : html`<p class="muted"><${Verbatim}>${record.make} ${record.model} · ${record.serial_number}<//></p>`}
    <div><${Expiry} record=${record} /></div>
  </a>`;
}
