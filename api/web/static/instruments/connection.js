// How a wired instrument is doing: its state, values, last fault and the bytes on the line.
import { html, useState } from "../core/ui.js";
import { pick, t } from "../core/i18n.js";
import { postNow } from "../core/api.js";
import { asGiven, clock, fixed, when } from "../core/format.js";
import { Action, Badge, Dialog, Verbatim } from "../core/widgets.js";
import { LIST, linkTo, routeOf } from "./links.js";

const VALUES_ON_A_TILE = 2;

// Name, unit and most decimals, in the order shown: finer than a result's, to match the display.
export const quantities = () => ({
  flow_m3_h: [t("Flow", "流量"), "m³/h", 4],
  total_m3: [t("Total", "累积量"), "m³", 6],
  temperature_c: [t("Temperature", "温度"), "°C", 3],
  distance_mm: [t("Distance", "距离"), "mm", 1],
  signal_quality: [t("Signal quality", "信号质量")],
  net_total_m3: [t("Net total", "净累积量"), "m³", 6],
  velocity_m_s: [t("Velocity", "流速"), "m/s", 3],
  sound_speed_m_s: [t("Speed of sound", "声速"), "m/s", 3],
  error_bits: [t("Status bits", "状态位")],
  hz_deg: [t("Horizontal angle", "水平角"), "°", 5],
  zenith_deg: [t("Zenith angle", "天顶距"), "°", 5],
  thickness_mm: [t("Thickness", "厚度"), "mm", 2],
  humidity_percent: [t("Relative humidity", "相对湿度"), "%", 1],
  pressure_kpa: [t("Air pressure", "大气压力"), "kPa", 2],
  mass_flow_kg_s: [t("Mass flow", "质量流量"), "kg/s", 4],
  density_kg_m3: [t("Density", "密度"), "kg/m³", 1],
  age_s: [t("Age of the value", "数据时龄"), "s", 1],
  empty_pipe_alarm: [t("Empty-pipe alarm", "空管报警")],
  system_alarm: [t("System alarm", "系统报警")],
});

export function State({ wire }) {
  const [tone, words] = {
    good: ["good", wire.settings.poll_hz ? t("Working", "正常") : t("Last read good", "上次读数正常")],
    bad: ["bad", t("Fault", "故障")],
    unread: ["plain", t("Not read yet", "尚未读数")],
    off: ["warn", t("Not connected", "未连接")],
  }[wire.state];
  return html`<span class="live"><${Badge} tone=${tone}>${words}<//></span>`;
}

export function Source({ wire }) {
  const origin = {
    file: t("From the settings file", "来自配置文件"),
    edited: t("Changed here; overrides the settings file", "已在本页修改，优先于配置文件"),
    removed: t("Removed here; still in the settings file", "已在本页移除，配置文件中仍保留"),
    added: t("Added here", "在本页添加"),
  }[wire.origin];
  const { driver, port, unit } = wire.settings;
  return html`<p class="muted">
    <${Verbatim}>${driver} · ${port}${unit === undefined ? "" : ` #${unit}`}<//><br />${origin}
  </p>`;
}

export function Twin({ name }) {
  return name && html`<p class="notice bad">
    ${t("Check the port and unit number: this is the same device as ", "请检查端口和站号，与此仪器是同一台设备：")}
    <${Verbatim}>${name}<//>
  </p>`;
}

export function Serial({ wire }) {
  const number = html`<${Verbatim}>${wire.serial_number}<//>`;
  if (wire.serial_mismatch) return html`<p class="notice bad" role="alert">
    ${t("Not the registered instrument: it reports serial number ", "与登记的器具不符：仪器报告的出厂编号为 ")}${number}
    ${t(". Check for swapped cables or unit numbers before measuring.", "。测量前请检查线缆或站号是否对调。")}
  </p>`;
  return wire.serial_number && html`<p class="muted">${t("Serial number it reports: ", "仪器报告的出厂编号：")}${number}</p>`;
}

// A bad reading's values are evidence only, so its cause is shown in their place.
export function Outcome({ reading, brief }) {
  if (reading.quality === "bad") return html`<p class="notice bad">${pick(reading, "cause")}</p>`;
  const [known, { values }] = [quantities(), reading];
  const fields = Object.keys({ ...known, ...values }).filter((field) => field in values);
  return html`<dl class="figures">${fields.slice(0, brief ? VALUES_ON_A_TILE : undefined).map((field) => html`<div>
    <dt>${known[field]?.[0] ?? html`<${Verbatim}>${field}<//>`}</dt>
    <dd>${asGiven(Number(fixed(values[field], known[field]?.[2] ?? 6)))} ${known[field]?.[1]}</dd>
  </div>`)}</dl>`;
}

export function Latest({ wire, brief }) {
  const { latest, latest_age_s: ageS } = wire;
  return html`
    ${wire.unusable && html`<p class="notice bad">${pick(wire, "unusable")}</p>`}
    <${Twin} name=${wire.same_device_as} />
    <${Serial} wire=${wire} />
    ${latest && html`<div class="live stack">
      <${Outcome} reading=${latest} brief=${brief} />
      <p class="muted">
        ${ageS < 3 ? t("Just now", "刚刚") : t(`${clock(ageS)} ago`, `${clock(ageS)} 前`)}
        ${"certificate" in latest.corrections && t(" · corrected by its certificate", " · 已按证书修正")}
      </p>
    </div>`}`;
}

function asText(hex) {
  const text = String.fromCharCode(...hex.match(/../g).map((byte) => parseInt(byte, 16)));
  return /^[ -~\r\n]+$/.test(text) ? `\n${text.trim()}` : "";
}

export function Frames({ frames }) {
  return frames.length > 0 && html`<details>
    <summary>${t("Raw frames", "原始报文")}</summary>
    <dl class="facts frames">${frames.map(({ direction, hex }) => html`
      <dt>${direction === "sent" ? t("Sent", "发送") : t("Received", "接收")}</dt>
      <dd><${Verbatim}>${hex.toUpperCase().replace(/..(?!$)/g, "$& ")}${asText(hex)}<//></dd>`)}
    </dl>
  </details>`;
}

export function Connection({ wire }) {
  const [removing, setRemoving] = useState(false);
  const { name, origin, latest, last_fault: fault } = wire;
  // Sent late, any of these could land in the middle of a run.
  const act = (action) => postNow(routeOf(name, action), {});
  const remove = async () => {
    await act("remove");
    location.hash = LIST;
  };
  return html`<section class="card stack">
    <div class="row spread"><h2>${t("Connection", "连接")}</h2><${State} wire=${wire} /></div>
    <${Latest} wire=${wire} />
    ${latest && html`<${Frames} frames=${latest.frames} />`}
    ${fault && fault.seq !== latest.seq && html`<div>
      <h3>${t("Last fault", "上次故障")} · ${when(fault.time)}</h3>
      <p>${pick(fault, "cause")}</p>
      <${Frames} frames=${fault.frames} />
    </div>`}
    <${Source} wire=${wire} />
    <div class="row">
      ${wire.state !== "off" && html`
        <${Action} class="primary" onClick=${() => act("read")}>${t("Read now", "立即读数")}<//>`}
      ${origin !== "removed" && html`
        <a class="button" href=${linkTo("edit", name)}>${t("Edit", "修改")}</a>
        <button type="button" onClick=${() => setRemoving(true)}>${t("Remove", "移除")}</button>`}
      ${["edited", "removed"].includes(origin) && html`
        <${Action} onClick=${() => act("restore")}>${t("Use the file's settings", "恢复配置文件的设置")}<//>`}
    </div>
    ${removing && html`<${Dialog} title=${t("Remove it?", "移除该仪器？")} onClose=${() => setRemoving(false)}>
      <p>${t(
        "It will no longer be read, even by a run in progress. Its readings and its certificate stay.",
        "移除后不再读取该仪器，进行中的测量也不例外。已有读数和证书仍保留。",
      )}</p>
      <${Action} class="primary" onClick=${remove}>${t("Yes, remove", "确认移除")}<//>
    <//>`}
  </section>`;
}
