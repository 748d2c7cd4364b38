// Finding a job, starting one, or working on one.
import { LatestBatches } from "../batch/list.js";
import { useGet } from "../core/api.js";
import { when } from "../core/format.js";
import { pick, t } from "../core/i18n.js";
import { html, store, useState } from "../core/ui.js";
import { Loading, Verbatim } from "../core/widgets.js";
import { JobBadges, PagedList, StatusFilter, statusQuery } from "../job/list.js";
import { onDemand } from "../loading/on-demand.js";

const JobScreen = onDemand("job/screen.js", "JobScreen");
const NewJob = onDemand("job/setup.js", "NewJob");
const BatchScreen = onDemand("batch/screen.js", "BatchScreen");
const wantedStatus = store("current");

function Due() {
  const due = useGet("/due").data?.items ?? [];
  return due.length > 0 && html`<h2>${t("Due within three months", "三个月内到期")}</h2>
    ${due.map((issue) => html`<a class="card link" href="#/jobs/${issue.job}/paper">
      <b><${Verbatim}>${[issue.name, issue.details.ship, issue.details.customer].filter(Boolean).join(" · ")}<//></b>
      <span class="muted">${t("Valid until", "有效期至")} ${issue.valid_until}</span>
    </a>`)}`;
}

function JobList({ kinds }) {
  const [search, setSearch] = useState("");
  const status = wantedStatus.use();
  const path = `/jobs?search=${encodeURIComponent(search)}${statusQuery(status)}`;
  const item = (job) => html`<a class="card link" key=${job.id} href="#/jobs/${job.id}">
    <b><${Verbatim}>${[job.name, job.details.ship, job.details.customer].filter(Boolean).join(" · ")}<//></b>
    <span class="muted">${pick(kinds.find(({ kind }) => kind === job.kind) ?? {}, "title")} · ${when(job.opened)}</span>
    <${JobBadges} job=${job} />
  </a>`;
  const empty = html`<p class="muted">${t("No jobs found.", "没有作业。")}</p>
    ${search && status && html`<button onClick=${() => wantedStatus.set("")}>${t("Search all jobs", "在全部作业中搜索")}</button>`}`;
  return html`<h1>${t("Start a job", "新建作业")}</h1>
    <div class="tiles">
      ${kinds.map((kind) => html`<a class="card link" href="#/jobs/new/${kind.kind}">
        <b>${pick(kind, "title")}</b><span class="muted">${kind.regulation}</span>
      </a>`)}
      <a class="card link" id="new-batch" href="#/jobs/batch/new">
        <b>${t("A batch of rail cars", "整批铁路罐车")}</b><span class="muted">JJG 184</span>
      </a>
    </div>
    <${LatestBatches} />
    <${Due} />
    <h2>${t("Resume a job", "继续作业")}</h2>
    <div class="fields">
      <label class="field"><span>${t("Search by ship, car, customer or name", "按船名、车号、委托单位或名称搜索")}</span>
        <input type="search" name="search" value=${search} onInput=${({ target }) => setSearch(target.value)} />
      </label>
      <${StatusFilter} value=${status} onChange=${wantedStatus.set} />
    </div>
    <${PagedList} key=${path} path=${path} item=${item} empty=${empty} />`;
}

export default function Jobs({ path: [id, detail, ...more] }) {
  const kinds = useGet("/job-kinds").data?.items;
  if (!kinds) return html`<${Loading} />`;
  const starting = id === "new" && kinds.find(({ kind }) => kind === detail);
  if (starting) return html`<${NewJob} key=${detail} kind=${starting} />`;
  if (id === "batch") return html`<${BatchScreen} id=${detail} path=${more} kinds=${kinds} />`;
  if (id) return html`<${JobScreen} key=${id} id=${id} tab=${detail} field=${more[0]} kinds=${kinds} />`;
  return html`<${JobList} kinds=${kinds} />`;
}
