// The stations that report to this office.
import { ask, postNow, upload } from "../core/api.js";
import { Form, textSchema } from "../core/form.js";
import { when } from "../core/format.js";
import { t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { Badge, FileDrop, Fold, Problem, useWork, Verbatim } from "../core/widgets.js";

const Because = ({ title, path }) => html`<${Fold} title=${title}>
  <${Form} schema=${textSchema({ reason: ["Reason", "原因"] })} submit=${title} onSubmit=${(body) => postNow(path, body)} /><//>`;

export const Forks = ({ stations }) => stations.flatMap(({ name, forks }) => forks.filter((fork) => !fork.accepted).map(
  ({ chain, seq }) => html`<section class="notice bad" role="alert" key=${chain}>
    <b><${Verbatim}>${name}<//> ${t(`has two histories from entry ${seq}`, `的记录自第 ${seq} 条起分叉`)}</b>
    <p>${t("It was restored from a backup, or its disk was copied. Both are kept. Find out why: until you accept, its jobs cannot be signed.",
      "该站点曾从备份恢复，或磁盘被复制。两个分支均已保留。请查明原因；确认前不能为其作业签字。")}</p>
    <${Because} title=${t("Accept the fork", "确认分叉")} path="/office/forks/${chain}/accept" />
  </section>`));

function Stick() {
  const [sent, setSent] = useState(0);
  const [done, setDone] = useState();
  const { busy, problem, run } = useWork();
  const take = (file) => run(() => (setDone(), upload("/office/bundles", file, setSent).then(setDone)));
  return html`<${FileDrop} onFile=${take}>${t("Drop a bundle from a USB stick here", "将 U 盘中的同步包拖到此处")}<//>
    ${busy && html`<progress value=${sent} aria-label=${t("Sending", "上传中")}></progress>`}
    <${Problem} problem=${problem} />
    ${done && html`<p class="notice ${done.waiting_for.length ? "warn" : "good"}" role="status">
      ${t(`${done.new_entries} new entries. `, `新增 ${done.new_entries} 条记录。`)}
      ${done.waiting_for.length > 0 && t("Some wait for an earlier bundle.", "部分记录需等待更早的同步包。")}
    </p>`}`;
}

export function Stations({ stations, admin }) {
  const [made, setMade] = useState();
  const time = (label, iso) => html`<div><dt>${label}</dt><dd>${iso ? when(iso) : "–"}</dd></div>`;
  return html`<h1>${t("Stations", "站点")}</h1>
    ${stations.map((each) => html`<section class="card" key=${each.station}>
      <h2><${Verbatim}>${each.name} <small class="muted">${each.station}</small><//>
        ${each.revoked && html` <${Badge} tone="bad">${t("Revoked", "已吊销")}<//>`}</h2>
      <dl class="figures">${time(t("Last sync", "上次同步"), each.last_sync)}${time(t("Newest entry", "最新记录"), each.newest_entry)}</dl>
      ${admin && !each.revoked && html`<${Because} title=${t("Revoke", "吊销")} path="/office/stations/${each.station}/revoke" />`}
    </section>`)}
    <${Stick} />
    ${admin && html`<section class="card stack">
      <${Form} schema=${textSchema({ name: ["Name of a new station", "新站点名称"] })} submit=${t("Make an enrolment code", "生成注册码")}
        onSubmit=${(body) => ask("/office/codes", body).then(setMade)} />
      ${made && html`<p class="notice good"><b id="code" class="verbatim">${made.code}</b><br />
        ${t("Enter it on the station's Sync page. It works once.", "请在站点的同步页面输入，仅可使用一次。")}</p>`}
    </section>`}`;
}
