// Searches the form's port, and fills the form with the model that the technician picks.
import { html, useEffect, useRef, useState } from "../core/ui.js";
import { pick, t } from "../core/i18n.js";
import { API } from "../core/api.js";
import { Verbatim } from "../core/widgets.js";
import { Outcome, Serial } from "./connection.js";

const BLANK = { unit: "", framing: "", baud: "", parity: "", data_bits: "", stop_bits: "" };
const CUT = { detail: "The search was cut off; try again.", detail_zh: "搜索中断，请重试。" };

export function Probe({ form }) {
  const [state, setState] = useState();
  const stop = useRef();
  useEffect(() => () => stop.current?.abort(), []);
  const search = () => form.run(async () => {
    const { signal } = (stop.current = new AbortController());
    const { port, driver, unit } = form.body(false);
    let last, rest = "";
    try {
      const answer = await fetch(`${API}/instruments/probe`, {
        method: "POST", signal, headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ port, drivers: driver ? [driver] : [], units: unit >= 0 ? [unit] : [] }),
      });
      if (!answer.ok) throw await answer.json();
      const reader = answer.body.pipeThrough(new TextDecoderStream()).getReader();
      while (!last?.finished) {
        const { value, done } = await reader.read();
        if (done) throw CUT;
        const lines = (rest + value).split("\n");
        rest = lines.pop();
        if (lines.length) setState((last = JSON.parse(lines.pop())));
      }
    } catch (problem) {
      setState();
      if (!signal.aborted) throw problem.detail ? problem : CUT;
    }
  });
  const use = (settings) => {
    form.set({ ...BLANK, ...settings });
    setState();
  };
  if (state && !state.finished) return html`<div class="row">
    <button type="button" onClick=${() => stop.current.abort()}>${t("Stop", "停止")}</button>
    <progress value=${state.done} max=${state.total} aria-label=${t("Searching", "搜索中")} />
    <${Verbatim}>${state.trying}<//>
  </div>`;
  return html`<div class="row">
      <button type="button" disabled=${form.busy} onClick=${search}>${t("Search this port", "搜索此端口")}</button>
      <span class="muted">${t("Leave model and unit blank if unknown. Lasers fire.", "型号、站号不详时请留空。激光会点亮。")}</span>
    </div>
    ${state?.problem && html`<p class="notice bad">${pick(state, "problem")}</p>`}
    ${state?.devices.map((device) => html`
      <p class="notice warn"><${Verbatim}>${device.where}<//> · ${pick(device, "advice")}</p>
      ${device.candidates.map((each) => html`<div class="card stack">
        <button type="button" onClick=${() => use(each.settings)}>${t("Use: ", "选用：")}<${Verbatim}>${pick(each, "title")}<//></button>
        <${Outcome} reading=${each} /><${Serial} wire=${each} />
      </div>`)}`)}`;
}
