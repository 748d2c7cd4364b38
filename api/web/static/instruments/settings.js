// The form that connects an instrument or changes its settings, with a test that stores nothing.
import { html, useState } from "../core/ui.js";
import { pick, t } from "../core/i18n.js";
import { ask, postNow, useGet } from "../core/api.js";
import { Fields, OtherProblem, useForm } from "../core/form.js";
import { asGiven } from "../core/format.js";
import { Badge, Loading, Problem, Verbatim } from "../core/widgets.js";
import { Frames, Outcome, quantities, Twin } from "./connection.js";
import { routeOf } from "./links.js";
import { Probe } from "./probe.js";

const USUAL_FIELDS = ["name", "driver", "port", "unit", "poll_hz"];
const KEY_FIELDS = ["listen", "channel"];
const LINE_FIELDS = ["framing", "timeout_s", "baud", "parity", "data_bits", "stop_bits"];

function Ports({ ports, form }) {
  return html`<div class="row">
    <span class="muted">${ports.length ? t("Ports on the PC:", "本机端口：") : t("No serial port found.", "未发现串口。")}</span>
    ${ports.map(({ port, description, usb_port }) => html`
      <button type="button" aria-pressed=${[port, usb_port ?? port].includes(form.values.port)}
        onClick=${() => form.set({ port: usb_port ?? port })}><${Verbatim}>${port} ${description}<//></button>`)}
    <span class="muted">${t("A serial server: ", "串口服务器：")}<${Verbatim}>socket://192.168.1.7:4001<//></span>
  </div>`;
}

function Defaults({ driver }) {
  const { baud, data_bits, parity, stop_bits, unit, timeout_s } = driver.defaults;
  return html`<p class="muted">
    ${t("Left blank, this model uses: ", "留空时该型号采用：")}
    <${Verbatim}>${baud} ${data_bits}${parity}${stop_bits}<//>
    ${t(`, unit ${unit}, a wait of ${asGiven(timeout_s)} s. `, `，站号 ${unit}，等待 ${asGiven(timeout_s)} s。`)}
    ${t(
      "Without a rate it is read only on request; a fuel run needs a rate.",
      "每秒读数次数留空则仅在需要时读数；燃油计校准须填写此项。",
    )}
  </p>`;
}

function Trial({ trial }) {
  const good = trial.quality === "good";
  return html`<div class="stack trial">
    <div><${Badge} tone=${good ? "good" : "bad"}>
      ${good ? t("It answers", "测试成功") : t("No good reading", "测试失败")}
    <//></div>
    <${Outcome} reading=${trial} />
    ${good && html`<p class="muted">${t("Compare this with its own display.", "请与仪器自身的示值核对。")}</p>`}
    <${Twin} name=${trial.same_device_as} />
    <${Frames} frames=${trial.frames} />
  </div>`;
}

function Fold({ title, form, fields, choices }) {
  const openAtFault = (fold) => {
    if (fold && fields.some(({ name }) => name === form.problem?.field)) fold.open = true;
  };
  return html`<details ref=${openAtFault}>
    <summary>${title}</summary><${Fields} form=${form} fields=${fields} choices=${choices} />
  </details>`;
}

// The settings file may name a quantity of the laboratory's own, which an edit must keep.
function quantityChoices(own) {
  const known = Object.entries(quantities()).filter(([, [, unit]]) => unit);
  const listed = known.map(([name, [title, unit]]) => [name, `${title} (${unit})`]);
  return !own || known.some(([name]) => name === own) ? listed : [...listed, [own, own]];
}

function Editor({ wire, drivers, onSaved }) {
  const form = useForm({
    schema: drivers.form,
    initial: wire?.settings,
    draft: `instrument:${wire?.name ?? ""}`,
    omit: wire ? ["name"] : [],
  });
  const [tried, setTried] = useState(null);
  const typed = JSON.stringify(form.values);
  const body = () => ({ ...form.body(), ...(wire && { name: wire.name }) });
  const test = () => form.run(async () => {
    setTried(null);
    setTried({ typed, trial: await ask("/instruments/test", body()) });
  });
  const save = (event) => {
    event.preventDefault();
    form.run(async () => {
      const entry = await postNow(wire ? routeOf(wire.name, "edit") : "/instruments", body());
      await onSaved(entry.subject);
      form.clear();
    });
  };
  const choices = {
    driver: drivers.items.map((each) => [each.name, pick(each, "title")]),
    parity: [["N", t("None", "无校验")], ["E", t("Even", "偶校验")], ["O", t("Odd", "奇校验")]],
    framing: [["rtu", "RTU"], ["ascii", "ASCII"]],
    quantity: quantityChoices(wire?.settings.quantity),
  };
  const driver = drivers.items.find((each) => each.name === form.values.driver);
  const usual = form.fields.filter(({ name }) => USUAL_FIELDS.includes(name));
  const line = form.fields.filter(({ name }) => LINE_FIELDS.includes(name));
  // A text format belongs to one driver, but what was typed must stay in sight.
  const applies = ({ name }) => driver?.name === "line" || KEY_FIELDS.includes(name) || (form.values[name] ?? "") !== "";
  const rare = form.fields.filter((field) => !usual.includes(field) && !line.includes(field) && applies(field));
  return html`<form class="card stack" novalidate onSubmit=${save}>
    <${Fields} form=${form} fields=${usual} choices=${choices} />
    <${Ports} ports=${drivers.ports} form=${form} />
    ${!wire && html`<${Probe} form=${form} />`}
    ${driver && html`<${Defaults} driver=${driver} />`}
    <${Fold} title=${t("Line settings", "通信参数")} form=${form} fields=${line} choices=${choices} />
    <${Fold} title=${t("More settings", "更多设置")} form=${form} fields=${rare} choices=${choices} />
    <${OtherProblem} form=${form} fields=${[...usual, ...line, ...rare]} />
    <div aria-live="polite">${tried?.typed === typed && html`<${Trial} trial=${tried.trial} />`}</div>
    <div class="tiles">
      <button type="button" class="big" disabled=${form.busy} aria-busy=${!!form.busy} onClick=${test}>
        ${t("Test", "测试")}
      </button>
      <button type="submit" class="primary big" disabled=${form.busy}>${t("Save", "保存")}</button>
    </div>
  </form>`;
}

export function SettingsForm({ wire, onSaved }) {
  // Asked again and again, so that an adapter appears when it is plugged in.
  const { data, problem } = useGet("/drivers", { everyMs: 3000 });
  if (!data) return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;
  return html`
    <h1>${wire ? html`${t("Edit ", "修改 ")}<${Verbatim}>${wire.name}<//>` : t("Connect an instrument", "连接仪器")}</h1>
    <${Editor} wire=${wire} drivers=${data} onSaved=${onSaved} />`;
}
