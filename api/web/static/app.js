// The page's frame: navigation, the state of the connection, and the tablet's own settings.
import { admitted, atOffice, connect, get, health, online, operator, outbox, refused } from "./core/api.js";
import { learn } from "./core/format.js";
import { language, pick, t } from "./core/i18n.js";
import { soundOn } from "./core/sound.js";
import { html, render, store, theme, useEffect, useLayoutEffect, useState } from "./core/ui.js";
import { Dialog, Loading, Verbatim } from "./core/widgets.js";
import { Tablets } from "./door/tablets.js";
import { useFetchAhead } from "./loading/ahead.js";
import { onDemand } from "./loading/on-demand.js";

const typedIn = (body) => Object.entries(body ?? {}).flatMap(([name, value]) =>
  typeof value === "object" ? typedIn(value) : ["action", "key", "seq", "seqs"].includes(name) || typeof value === "boolean" ? [] : [value]);
const currentPath = () => location.hash.replace(/^#\/?/, "").split("/").filter(Boolean).map(decodeURIComponent);
const route = store(currentPath());
addEventListener("hashchange", () => (route.set(currentPath()), scrollTo(0, 0)));

const officePages = () => ({ jobs: t("Jobs", "作业"), due: t("Due", "到期"), stations: t("Stations", "站点"), users: t("Users", "用户") });
const pages = (service) => ({
  jobs: t("Jobs", "作业"),
  tanks: t("Gauging", "计量"),
  instruments: t("Instruments", "器具"),
  sync: t("Sync", "同步"),
  ...(service?.simulated && { demo: t("Demo", "演示") }),
});

// An unplugged instrument or an office out of reach is everyday, and shows on its own page.
const needsBanner = ({ name, state }) => state === "fault" || (state === "warning" && !["instruments", "sync"].includes(name));

const ClockBanner = onDemand("clock/banner.js", "ClockBanner");
const ClockButton = onDemand("clock/banner.js", "ClockButton");
let clockDoubted;

function Banners({ service, connected }) {
  const parts = service?.parts?.filter(needsBanner) ?? [];
  clockDoubted ||= parts.some(({ name }) => name === "clock");
  const waiting = outbox.use().length;
  const lost = refused.use();
  return html`<div class="banners">
    ${!connected && html`<p class="banner bad" role="alert" id="offline">
      ${atOffice() ? t("No connection to the office.", "与办公室的连接已断开。") : t("No connection to the field PC. Figures are stale.", "与本站电脑的连接已断开，显示的数据已过时。")}
      ${waiting > 0 && t(` ${waiting} waiting to be sent.`, `${waiting} 条待发送。`)}
    </p>`}
    ${clockDoubted && html`<${ClockBanner} />`}
    ${parts.map((part) => part.name !== "clock" && html`<p key=${part.name} id="health-${part.name}"
      class="banner ${part.state === "fault" ? "bad" : "warn"}" role="alert">${pick(part, "message")}</p>`)}
    ${lost.map((item) => html`<p class="banner bad" role="alert">
      ${t("Not stored: ", "未能保存：")}<${Verbatim}>${typedIn(item.body).join(" · ")}<//> ${pick(item.problem, "detail")}
      <button onClick=${() => refused.set(lost.filter((other) => other !== item))}>${t("Understood", "知道了")}</button>
    </p>`)}
    ${service?.simulated && html`<p class="banner warn">${t("Simulated data: not a measurement", "模拟数据，非实测结果")}</p>`}
  </div>`;
}

function Settings({ onClose }) {
  const dark = theme.value === "dark";
  const sounding = soundOn.use();
  return html`<${Dialog} title=${t("This tablet", "本机设置")} onClose=${onClose}>
    ${!atOffice() && html`<label class="field"><span>${t("Your name, logged with every reading", "操作人（随每条读数记录）")}</span>
      <input name="operator" maxlength="200" value=${operator.use()} onInput=${({ target }) => operator.set(target.value)} />
    </label>`}
    <div class="tiles">
      <button aria-pressed=${dark} onClick=${() => theme.set(dark ? "light" : "dark")}>${t("Dark theme", "深色主题")}</button>
      <button aria-pressed=${sounding} onClick=${() => soundOn.set(!sounding)}>${t("Sounds", "提示音")}</button>
      ${admitted() && html`<${ClockButton} />`}
    </div>
    ${!atOffice() && html`<${Tablets} />`}
  <//>`;
}

function App() {
  const [name, ...path] = route.use();
  const [service, connected, tongue, shade] = [health.use(), online.use(), language.use(), theme.use()];
  const [ready, setReady] = useState(false);
  const [setting, setSetting] = useState(false);
  const titles = atOffice() ? officePages() : pages(service);
  const shown = Object.hasOwn(titles, name) ? name : Object.keys(titles)[0];
  const Page = (ready || !admitted()) && service && onDemand(`pages/${atOffice() ? "office" : shown}.js`);
  useFetchAhead(atOffice() ? [] : Object.keys(titles).map((page) => `pages/${page}.js`));
  useLayoutEffect(() => {
    document.documentElement.lang = tongue === "zh" ? "zh-CN" : "en";
    Object.assign(document.documentElement.dataset, { theme: shade, online: connected });
  });
  useEffect(() => {
    if (connected && !ready) get("/vocabulary").then((words) => (learn(words), setReady(true)), () => {});
  }, [connected, service?.user]);
  return html`<header>
      <nav aria-label=${t("Sections", "主菜单")}>
        ${Object.entries(titles).map(([page, title]) => html`<a href="#/${page}" aria-current=${page === shown && "page"}>${title}</a>`)}
      </nav>
      <button id="language" class="verbatim" onClick=${() => language.set(tongue === "zh" ? "en" : "zh")}>
        ${tongue === "zh" ? "EN" : "中文"}
      </button>
      <button id="settings" aria-label=${t("This tablet", "本机设置")} onClick=${() => setSetting(true)}>⚙</button>
    </header>
    <${Banners} service=${service} connected=${connected} />
    <main>${Page ? html`<${Page} key=${shown} page=${shown} user=${service.user} path=${shown === name ? path : []} />` : html`<${Loading} />`}</main>
    ${setting && html`<${Settings} onClose=${() => setSetting(false)} />`}`;
}

connect();
document.body.replaceChildren();
render(html`<${App} />`, document.body);
