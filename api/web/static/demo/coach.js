// In a demo job's step card: what is happening on the simulated site, and what its hand instruments show.
import { html, useEffect } from "../core/ui.js";
import { pick, t } from "../core/i18n.js";
import { postNow, useGet } from "../core/api.js";
import { label, unit } from "../core/format.js";
import { Action, Problem } from "../core/widgets.js";
import { Truth } from "./truth.js";

const REFRESH_MS = 1000;

export function Coach({ job, step, hand, suggest }) {
  const { data, reload } = useGet("/demo", { everyMs: REFRESH_MS });
  const show = data?.items.find((each) => each.job === job.id);
  // While the demo plays, the card follows it.
  useEffect(() => {
    if (show) hand.setLed(show.mode !== "self" && job.status !== "complete");
  }, [show?.mode, job.status]);
  if (!show) return null;
  if (show.complete) {
    return html`<aside class="coach stack">
      <${Truth} rows=${show.truth} />
      <a class="button" href="#/demo">${t("Back to the demo", "返回演示")}</a>
    </aside>`;
  }
  const mode = (name, words) => html`<${Action} key=${name} onClick=${async () => {
    await postNow(`/demo/jobs/${job.id}/mode`, { mode: name });
    await reload();
    await hand.follow();
  }}>${words}<//>`;
  if (show.mode !== "self") {
    return html`<aside class="coach stack">
      <p>${t("The demo is playing this job.", "正在自动演示本作业。")}</p>
      <div class="row">
        ${mode("self", t("Let me take over", "我来接手"))}
        ${show.mode === "watch" ? mode("hurry", t("Faster", "加快")) : mode("watch", t("Slower", "放慢"))}
      </div>
    </aside>`;
  }
  const playRest = mode("watch", t("Play the rest", "自动演示其余步骤"));
  return html`<aside class="coach stack">
    ${show.refusal && html`<${Problem} problem=${show.refusal} />`}
    ${step ? html`<${Hint} key=${`${job.id} ${step.key}`} ...${{ job, step, hand, suggest }}>${playRest}<//>` : playRest}
  </aside>`;
}

function Hint({ job, step, hand, suggest, children }) {
  const path = `/demo/jobs/${job.id}/steps/${step.key}`;
  const { data: hint } = useGet(path, { everyMs: REFRESH_MS, when: (event) => event.job === job.id });
  const values = hint?.values ?? {};
  const canFill = Object.keys(values).length > 0;
  // The site chose where to aim, so a shot's mark or corner is not the user's to guess.
  useEffect(() => {
    if (step.type === "shot" && canFill) suggest(values);
  }, [JSON.stringify(values)]);
  const shown = Object.entries(values).filter(([, value]) => step.type !== "shot" && Number.isFinite(value));
  const instead = hint?.instead?.values && hint.instead;
  return html`
    ${hint?.note && html`<p>${pick(hint, "note")}</p>`}
    ${step.wait_s > 0 && html`<p>${t("Time skips ahead through this wait.", "等待期间时间快进。")}</p>`}
    ${shown.length > 0 && html`<dl>
      ${shown.map(([field, value]) => html`<div>
        <dt>${step.type === "form" ? fieldTitle(step, field) : t("The instrument shows", "器具示值")}</dt>
        <dd class="shown">${value} ${step.type !== "form" && unit(field)}</dd>
      </div>`)}
    </dl>`}
    ${hint?.values === null && html`<p>
      ${t("The site has nothing for this step.", "模拟现场没有这一步的数据。")}
    </p>`}
    <div class="row">
      ${instead && html`<${Action} onClick=${() => postNow(`/jobs/${job.id}/steps/${instead.key}`, instead.values).then(hand.follow)}>
        ${t("Do this first: ", "请先完成：")}${pick(instead, "title")}
      <//>`}
      ${canFill && step.type !== "shot" && html`<button type="button" onClick=${() => suggest(values)}>
        ${t("Fill it in for me", "帮我填写")}
      </button>`}
      ${children}
    </div>`;
}

function fieldTitle(step, field) {
  const property = step.form.properties[field];
  return property?.title_zh ? pick(property, "title") : label(field);
}
