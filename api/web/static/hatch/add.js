import { html, useEffect, useState } from "../core/ui.js";
import { t } from "../core/i18n.js";
import { ask, post, upload } from "../core/api.js";
import { Form } from "../core/form.js";
import { Plot } from "../core/plot.js";
import { Action, Figures, FileDrop, Findings, Loading, Problem, Verbatim } from "../core/widgets.js";
import { useKept } from "./kept.js";
import { Standing, figuresOf, shipOf } from "./library.js";

const EMPTY = { files: [], ship: "", table: null, added: {} };

function Previewed({ tank, id, onAdd }) {
  return html`<section class="card stack">
    <h2><${Verbatim}>${tank.name} <span class="muted">${shipOf(tank)} · ${tank.source}</span><//></h2>
    <${Standing} tank=${tank} />
    <${Findings} findings=${tank.findings} verdict=${tank.verdict} />
    ${tank.verdict === "in-doubt" && html`<p class="muted">${t(
      "Correct the file and drop it in again. If the value is right, add the tank and confirm it there.",
      "请改正文件后重新拖入；数值无误的，可加入液舱库后确认。")}</p>`}
    <${Figures} values=${figuresOf(tank)} kind=${tank.kind} />
    ${tank.curve && html`<${Plot} title=${t("Capacity curve", "容量曲线")}
      data=${[tank.curve.sounding_mm, tank.curve.volume_l.map((litres) => litres / 1000)]}
      series=${[{ label: t("Volume", "容量") }]}
      xLabel=${t("Sounding (mm)", "实高 (mm)")} yLabel=${t("Volume (m³)", "容量 (m³)")} />`}
    ${id ? html`<a class="button" href="#/tanks/${id}">${t("Added. Open it", "已添加，打开")}</a>`
      : html`<${Action} class=${tank.passed ? "primary" : ""} onClick=${onAdd}>${tank.passed
        ? t("Add to the library", "加入液舱库") : t("Add to the library all the same", "仍然加入液舱库")}<//>`}
  </section>`;
}

function TableForm({ preview, table, onSubmit, onChange }) {
  const files = preview.spreadsheets.map((name) => [name, name]);
  const choices = {
    table: files, trim_table: files, list_table: files,
    trim_positive: [["by-stern", t("By the stern", "艉倾")], ["by-head", t("By the head", "艏倾")]],
    list_positive: [["starboard", t("To starboard", "右倾")], ["port", t("To port", "左倾")]],
  };
  const omit = files.length > 1 ? [] : ["trim_table", "list_table"];
  if (!preview.spreadsheets.some((name) => /\.xlsx?$/i.test(name))) omit.push("sheet", "trim_sheet", "list_sheet");
  return html`<section class="card stack">
    <h2>${t("A ship's own capacity table", "船舶原有舱容表")}</h2>
    <p class="muted">${t("Give units and signs only where the headings leave them unsaid.",
      "仅当表头未注明时，才需填写单位和正负号约定。")}</p>
    <${Form} key=${preview.spreadsheets.join()} draft="ships-table:${preview.spreadsheets.join()}"
      schema=${preview.table_form} initial=${table ?? { table: files[0]?.[0] }} choices=${choices} omit=${omit}
      submit=${t("Preview", "预览")} onSubmit=${onSubmit} onChange=${onChange} />
  </section>`;
}

export function AddTanks() {
  const [{ files, ship, table, added }, change] = useKept("dropped-tanks", EMPTY);
  const [typed, setTyped] = useState(null);
  const [answer, setAnswer] = useState({});
  const [sending, setSending] = useState({});
  const [problem, setProblem] = useState(null);
  const asked = JSON.stringify([files, table]);
  useEffect(() => {
    let wanted = true;
    const show = (found) => wanted && setAnswer({ asked, ...found });
    if (!files.length) setAnswer({});
    else ask("/tanks/preview", { files, table }).then((preview) => show({ preview }), (failed) => show({ failed }));
    return () => { wanted = false; };
  }, [asked]);

  const replace = (name, ...others) => {
    const rest = (old) => old.files.filter((file) => file.name !== name);
    change((old) => ({ ...EMPTY, ship: old.ship, files: [...rest(old), ...others] }));
  };
  async function send(file) {
    const progress = (part) => setSending((old) => ({ ...old, [file.name]: part }));
    setProblem(null);
    progress(0);
    try {
      const { name, sha256 } = await upload(`/files?name=${encodeURIComponent(file.name)}`, file, progress);
      replace(name, { name, sha256 });
    } catch (refusal) {
      setProblem(refusal);
    }
    setSending(({ [file.name]: _, ...rest }) => rest);
  }
  const keyOf = (tank) => JSON.stringify([tank.source, table]);
  async function add(tank) {
    const { id } = await post("/tanks", { dropped: { files, table, ship: ship.trim() || null }, source: tank.source });
    // A workbook's other sheets may hold other tanks.
    const last = !/\.xlsx?$/i.test(table?.table) && !(table && files.length > 1) &&
      !preview.refused.length && preview.tanks.every((one) => one === tank || added[keyOf(one)]);
    change((old) => (last ? { ...EMPTY, ship: old.ship } : { ...old, added: { ...old.added, [keyOf(tank)]: id } }));
    if (last) location.hash = preview.tanks.length > 1 ? "#/tanks" : `#/tanks/${id}`;
  }

  const { preview, failed } = answer;
  const busy = Object.keys(sending).length > 0 || (files.length > 0 && answer.asked !== asked);
  // What is added must be what was previewed, so an edit of the form takes the preview away.
  const current = !busy && preview && (!table || JSON.stringify(table) === JSON.stringify(typed));
  return html`<div class="stack hatch">
    <h1>${t("Add tanks from files", "从文件添加液舱")}</h1>
    <${FileDrop} multiple onFile=${send}>${t(
      "Drop a job file with its tables or mesh, a job's export, or a ship's capacity table",
      "拖入作业文件及其数据表或网格、作业导出文件，或船舶原有舱容表")} (TOML, ZIP, CSV, XLSX)<//>
    ${Object.entries(sending).map(([name, part]) => html`
      <label><${Verbatim}>${name}<//> <progress value=${part} /></label>`)}
    <div class="row">${files.map(({ name }) => html`<button key=${name} onClick=${() => replace(name)}
      title=${t("Remove", "移除")}><${Verbatim}>${name}<//> ✕</button>`)}</div>
    ${files.length > 0 && html`<label class="field">${t("Ship, in place of any in the files", "船名（取代文件中的船名）")}
      <input name="ship" value=${ship} onInput=${({ target }) => change((old) => ({ ...old, ship: target.value }))} />
    </label>`}
    <${Problem} problem=${problem ?? failed} />
    ${preview?.table_form && html`<${TableForm} preview=${preview} table=${table} onChange=${setTyped}
      onSubmit=${(body) => change((old) => ({ ...old, table: body }))} />`}
    ${busy && html`<${Loading} />`}
    ${current && preview.refused.map((refusal) => html`<section class="card">
      <h2><${Verbatim}>${refusal.source}<//></h2><${Problem} problem=${refusal} /></section>`)}
    ${current && preview.tanks.map((tank) => html`<${Previewed} key=${tank.source} tank=${tank}
      id=${added[keyOf(tank)]} onAdd=${() => add(tank)} />`)}
    ${current && !preview.table_form && !preview.tanks.length && !preview.refused.length && html`
      <p>${t("Add the job file (TOML) that goes with these files.", "请再添加与这些文件配套的作业文件 (TOML)。")}</p>`}
  </div>`;
}
