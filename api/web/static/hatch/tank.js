import { html, useEffect, useRef, useState } from "../core/ui.js";
import { t } from "../core/i18n.js";
import { API, post, useGet } from "../core/api.js";
import { Form, textSchema } from "../core/form.js";
import { when, withUnit } from "../core/format.js";
import { Action, Badge, Dialog, Figures, Findings, Fold, Loading, Problem, Verbatim, Verdict } from "../core/widgets.js";
import { LibraryTankView } from "../tank/library-view.js";
import { listWords, trimWords } from "./attitude.js";
import { Objections, TankFindings, isDecisive } from "./doubts.js";
import { Standing, aboutTanks, figuresOf, shipOf } from "./library.js";
import { ShipForm } from "./ship-form.js";

const SHOWN_AT_FIRST = 5;
const volumeOf = ({ result }) => withUnit("volume_l", result.volume_at_temperature_l ?? result.volume_l);

/** What a volume was worked out from, so that it is never read against other inputs. */
function Given({ gauging: { inputs, result, readings_mm: readings, time } }) {
  const level = inputs.measured === "ullage" ? t("Ullage", "空高") : t("Sounding", "实高");
  const parts = inputs.measured
    ? [`${level} ${readings.map((mm) => +mm.toFixed(2)).join(" / ")} mm`,
      trimWords(result?.trim_by_stern_m ?? inputs.trim_by_stern_m ?? inputs.draft_aft_m - inputs.draft_forward_m),
      listWords(inputs.list_deg)]
    : [`${inputs.level_mm} mm`, `${inputs.pressure_mpa} MPa`];
  return html`<p class="muted">${[when(time), ...parts, `${inputs.temperature_c} °C`].join(" · ")}</p>`;
}

function Outcome({ gauging }) {
  if (!gauging.result) return html`<${Badge} tone="bad">${t("Remeasure", "需重测")}<//>`;
  return gauging.void_reason ? html`<s>${volumeOf(gauging)}</s>` : volumeOf(gauging);
}

const Caveat = ({ gauging: { status, verdict } }) =>
  status === "accepted" && verdict !== "passed" && html`<${Verdict} verdict=${verdict} />`;

function Result({ gauging, kind }) {
  const card = useRef();
  useEffect(() => { card.current.scrollIntoView({ block: "nearest" }); }, [gauging.seq]);
  const { volume_at_temperature_l, volume_l, trim_by_stern_m, ullage_mm, ...others } = gauging.result ?? {};
  return html`<section class="card stack" role="status" ref=${card}>
    <h2>${t("Volume at the measured temperature", "实测温度下的体积")}</h2>
    <div class="hatch-volume live"><${Outcome} gauging=${gauging} /></div>
    <div class="row"><${Caveat} gauging=${gauging} /></div>
    <${Given} gauging=${gauging} />
    <${Findings} findings=${gauging.findings} />
    <${Figures} values=${others} kind=${kind} />
    ${ullage_mm != null && html`<dl class="figures live">
      <div><dt>${t("Ullage", "空高")}</dt><dd>${withUnit("ullage_mm", ullage_mm)}</dd></div></dl>`}
  </section>`;
}

function Void({ seq, title, action = "void" }) {
  const [open, setOpen] = useState(false);
  return html`<button onClick=${() => setOpen(true)}>${title}</button>
    ${open && html`<${Dialog} title=${title} onClose=${() => setOpen(false)}>
      <${Form} schema=${textSchema({ reason: ["Reason", "原因"] })} draft="${action}:${seq}" submit=${title}
        onSubmit=${async (body) => { await post(`/entries/${seq}/${action}`, body); setOpen(false); }} />
    <//>`}`;
}

function Earlier({ gaugings }) {
  const [count, setCount] = useState(SHOWN_AT_FIRST);
  return html`<section class="card stack">
    <h2>${t("Gaugings", "计量记录")}</h2>
    ${!gaugings.length && html`<p class="muted">${t("None yet.", "尚无记录。")}</p>`}
    ${gaugings.slice(-count).reverse().map((gauging) => html`<article class="hatch-gauging" key=${gauging.seq}>
      <div class="row hatch-head">
        <strong><${Outcome} gauging=${gauging} /> <${Caveat} gauging=${gauging} /></strong>
        ${gauging.void_reason
          ? html`<span>${t("Void: ", "已作废：")}<${Verbatim}>${gauging.void_reason}<//></span>
            <${Void} key="restore" action="restore" seq=${gauging.seq} title=${t("Restore", "恢复")} />`
          : html`<${Void} key="void" seq=${gauging.seq} title=${t("Void", "作废")} />`}
      </div>
      <${Given} gauging=${gauging} />
      ${!gauging.void_reason && html`<${Findings} findings=${gauging.findings.filter(({ doubt }) => !doubt?.reason)} />`}
    </article>`)}
    ${gaugings.length > count && html`
      <button onClick=${() => setCount(count + 50)}>${t("Show more", "显示更多")}</button>`}
  </section>`;
}

// Fetched first, so that a refusal is shown and not saved as the table.
async function saveTable(tank, stepMm) {
  const response = await fetch(`${API}/tanks/${tank.id}/table?step_mm=${stepMm}`);
  if (!response.ok) throw await response.json();
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: `${tank.name}-${stepMm}mm.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function Notes({ tank }) {
  const confirmed = tank.findings.filter(({ doubt }) => doubt?.reason);
  const others = tank.findings.filter((each) => !isDecisive(each) && !confirmed.includes(each));
  return html`${confirmed.length > 0 && html`<${TankFindings} tank=${tank} findings=${confirmed} />`}
    ${others.length > 0 && html`<${Fold} title="${t("Findings", "检查结果")} (${others.length})">
      <${Findings} findings=${others} /><//>`}`;
}

const CapacityTable = ({ tank }) => html`<section class="card stack">
  <h2>${t("Capacity table at 20 °C", "容量表（20 °C）")}</h2>
  <${Figures} values=${figuresOf(tank)} kind=${tank.kind} />
  <div class="row">${[10, 1].map((stepMm) => html`<${Action} onClick=${() => saveTable(tank, stepMm)}>
    ${t(`Download, every ${stepMm} mm`, `下载（间隔 ${stepMm} mm）`)}<//>`)}</div>
  <${Notes} tank=${tank} />
  ${!tank.void_reason && html`<${Void} seq=${tank.seq} title=${t("Withdraw this tank", "作废此容量表")} />`}
</section>`;

function GaugingForm({ tank, onGauge }) {
  if (tank.void_reason) {
    return html`<div class="notice bad stack"><${Verbatim}>${tank.void_reason}<//>
      <${Void} action="restore" seq=${tank.seq} title=${t("Restore this tank", "恢复此容量表")} /></div>`;
  }
  if (tank.gauging_form.properties.measured) return html`<${ShipForm} tank=${tank} onGauge=${onGauge} />`;
  return html`<div class="card"><${Form} schema=${tank.gauging_form} draft="gauging:${tank.id}" onSubmit=${onGauge}
    submit=${t("Record and calculate", "记录并计算")} /></div>`;
}

export function TankPage({ id }) {
  const path = `/tanks/${encodeURIComponent(id)}`;
  const { data: tank, problem } = useGet(path, { when: aboutTanks });
  const gaugings = useGet(`${path}/gaugings?limit=10000`, { when: aboutTanks });
  const [taken, setTaken] = useState(null);
  if (!tank) return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;

  const items = gaugings.data?.items ?? [];
  const latest = taken && (items.find(({ seq }) => seq === taken.seq) ?? taken);
  const result = latest?.status === "accepted" ? latest.result : null;
  async function gauge(body) {
    setTaken(null);
    setTaken(await post(`${path}/gaugings`, body));
    gaugings.reload();
  }
  return html`<div class="stack hatch">
    <div class="row">
      <h1><${Verbatim}>${tank.name} <span class="muted">${shipOf(tank)}</span><//></h1>
      <${Standing} tank=${tank} />
    </div>
    ${!tank.void_reason && html`<${Objections} tank=${tank} />`}
    <div class="hatch-columns">
      <div onInput=${() => setTaken(null)}><${GaugingForm} tank=${tank} onGauge=${gauge} /></div>
      <div class="stack">
        ${latest && html`<${Result} gauging=${latest} kind=${tank.kind} />`}
        <${LibraryTankView} tank=${tank} soundingMm=${result?.sounding_mm ?? result?.level_mm}
          trimBySternM=${result?.trim_by_stern_m ?? 0} listDeg=${(result && latest.inputs.list_deg) ?? 0} />
        <${Problem} problem=${gaugings.problem} />
      </div>
      <${Earlier} gaugings=${items} />
      <${CapacityTable} tank=${tank} />
    </div>
  </div>`;
}
