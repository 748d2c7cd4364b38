// The form that connects an instrument or changes its settings, with a test that stores nothing.
import { html, useState } from "../core/ui.js";
import { pick, t } from "../core/i18n.js";
import { ask, postNow, useGet } from "../core/api.js";
import { Form } from "../core/form.js";
import { Action, Badge, Loading, Problem, Verbatim } from "../core/widgets.js";
import { Frames, Outcome, Twin } from "./connection.js";
import { routeOf } from "./links.js";

function portChoices(ports, present) {
  const found = ports.map(({ port, description, usb_port }) => [
    present === port ? port : usb_port ?? port,
    `${port} ${description}`,
  ]);
  return !present || found.some(([port]) => port === present) ? found : [[present, present], ...found];
}

function Defaults({ driver }) {
  const { baud, data_bits, parity, stop_bits, unit, timeout_s } = driver.defaults;
  return html`<p class="muted">
    ${t("Left blank, this model uses: ", "留空时该型号采用：")}
    <${Verbatim}>${baud} ${data_bits}${parity}${stop_bits}<//>
    ${t(`, unit ${unit}, a wait of ${timeout_s} s. `, `，站号 ${unit}，等待 ${timeout_s} s。`)}
    ${t(
      "With no readings a second, it is read on request only; a fuel run needs them.",
      "每秒读数次数留空则仅在需要时读数；油耗仪校准须填写此项。",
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

export function SettingsForm({ wire, onSaved }) {
  const { data, problem } = useGet("/drivers", { everyMs: 3000 });
  const [typed, setTyped] = useState(wire?.settings ?? {});
  const [typesPort, setTypesPort] = useState(false);
  const [tried, setTried] = useState(null);
  if (!data) return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;

  const named = (body) => (wire ? { ...body, name: wire.name } : body);
  const test = async () => {
    setTried(null);
    // Left out, a mistyped number would be tested as the model's default.
    if (Object.values(typed).includes(undefined)) {
      throw { detail: "One of the numbers is mistyped; correct it.", detail_zh: "有一项数字填写有误，请更正。" };
    }
    setTried({ of: JSON.stringify(typed), trial: await ask("/instruments/test", named(typed)) });
  };
  const save = async (body) => {
    const entry = await postNow(wire ? routeOf(wire.name, "edit") : "/instruments", named(body));
    await onSaved(entry.subject);
  };
  const picksPort = data.ports.length > 0 && !typesPort;
  const choices = {
    driver: data.items.map((each) => [each.name, pick(each, "title")]),
    parity: [["N", t("None", "无校验")], ["E", t("Even", "偶校验")], ["O", t("Odd", "奇校验")]],
    framing: [["rtu", "RTU"], ["ascii", "ASCII"]],
    ...(picksPort && { port: portChoices(data.ports, typed.port) }),
  };
  const driver = data.items.find((each) => each.name === typed.driver);
  return html`
    <h1>${wire ? html`${t("Edit ", "修改 ")}<${Verbatim}>${wire.name}<//>` : t("Connect an instrument", "连接仪器")}</h1>
    <div class="card">
      <${Form} schema=${data.form} initial=${wire?.settings} draft=${`instrument:${wire?.name ?? ""}`}
        omit=${wire ? ["name"] : []} choices=${choices} submit=${t("Save", "保存")}
        onChange=${setTyped} onSubmit=${save}>
        ${driver && html`<${Defaults} driver=${driver} />`}
        ${!picksPort && html`<p class="muted">
          ${t("Ports are written like this: ", "端口写法示例：")}
          <${Verbatim}>COM3 · /dev/ttyUSB0 · usb://A10K3XYZ · socket://192.168.1.7:4001<//>
        </p>`}
        <div class="row">
          <${Action} onClick=${test}>${t("Test", "测试")}<//>
          ${picksPort && html`<button type="button" onClick=${() => setTypesPort(true)}>
            ${t("Type another port", "输入其他端口")}
          </button>`}
        </div>
        <div aria-live="polite">${tried?.of === JSON.stringify(typed) && html`<${Trial} trial=${tried.trial} />`}</div>
      <//>
    </div>`;
}
