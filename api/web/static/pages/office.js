// The office: every station's jobs, and the way to its other screens.
import { LatestBatches } from "../batch/list.js";
import { useGet } from "../core/api.js";
import { when } from "../core/format.js";
import { pick, t } from "../core/i18n.js";
import { html, store } from "../core/ui.js";
import { Fold, Loading, Verbatim } from "../core/widgets.js";
import { JobBadges, PagedList, StatusFilter, statusQuery } from "../job/list.js";
import { onDemand } from "../loading/on-demand.js";
import { Forks, Stations } from "../office/stations.js";
import { Login, Users } from "../office/users.js";

const JobScreen = onDemand("job/screen.js", "JobScreen");
const BatchScreen = onDemand("batch/screen.js", "BatchScreen");
const filters = store({});
const title = ({ name, details }) => html`<b><${Verbatim}>${[name, details.ship, details.customer].filter(Boolean).join(" · ")}<//></b>`;

function Jobs({ kinds, stations }) {
  const wanted = filters.use();
  const set = (name, value) => filters.set({ ...filters.value, [name]: value });
  const field = (name, type, label) => html`<label class="field"><span>${label}</span>
    <input name=${name} type=${type} value=${wanted[name]} onInput=${({ target }) => set(name, target.value)} /></label>`;
  const item = (job) => html`<a class="card link" key=${job.id} href="#/jobs/${job.id}">${title(job)}
    <span class="muted">${pick(kinds.find(({ kind }) => kind === job.kind) ?? {}, "title")} · ${when(job.opened)} ·${" "}
      <${Verbatim}>${stations.find(({ station }) => station === job.station)?.name}<//>
    </span><${JobBadges} job=${job} /></a>`;
  const { status = "", ...words } = wanted;
  const path = `/office/jobs?${new URLSearchParams(Object.entries(words).filter(([, value]) => value))}${statusQuery(status)}`;
  return html`<${LatestBatches} /><h1>${t("Jobs of all stations", "各站点的作业")}</h1>
    <div class="fields">
      ${field("search", "search", t("Ship, car, customer or name", "船名、车号、委托单位或名称"))}
      ${field("opened_from", "date", t("Begun from", "起始日期"))}${field("opened_to", "date", t("To", "截止日期"))}
      <${StatusFilter} value=${status} onChange=${(value) => set("status", value)} />
      <button aria-pressed=${!!wanted.unissued} onClick=${() => set("unissued", !wanted.unissued)}>${t("Not yet issued", "尚未签发")}</button>
    </div>
    <${PagedList} key=${path} path=${path} item=${item} />`;
}

function Due() {
  const item = (issue) => html`<a class="card link" href="#/jobs/${issue.job}/paper">${title(issue)}
    <span class="muted">${t("Valid until", "有效期至")} ${issue.valid_until}</span></a>`;
  return html`<h1>${t("Due within three months", "三个月内到期")}</h1><${PagedList} path="/office/due?overdue=0" item=${item} />
    <${Fold} open title=${t("Overdue", "已过期")}><${PagedList} path="/office/due?overdue=1" item=${item} /><//>`;
}

function Desk({ page, path: [id, tab, ...more], user }) {
  const kinds = useGet("/job-kinds").data?.items;
  const users = useGet("/office/users", { when: ({ kind }) => kind === "user.changed" }).data?.items;
  const stations = useGet("/office/stations", { when: ({ kind }) => kind.startsWith("station."), everyMs: 10_000 }).data?.items;
  if (!kinds || !users || !stations) return html`<${Loading} />`;
  if (id === "batch") return html`<${Forks} stations=${stations} /><${BatchScreen} id=${tab} path=${more} kinds=${kinds} />`;
  const Screen = { due: Due, stations: Stations, users: Users }[page] ?? (id ? JobScreen : Jobs);
  const admin = users.find(({ name }) => name === user)?.administrator;
  return html`<${Forks} stations=${stations} /><${Screen} key=${id} ...${{ id, tab, kinds, stations, users, user, admin }} />`;
}

export default (properties) => html`<${properties.user ? Desk : Login} ...${properties} />`;
