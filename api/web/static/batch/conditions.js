// The depot's conditions: stated for the batch, and confirmed with one tap at each car.
import { postNow } from "../core/api.js";
import { Fields, OtherProblem, useForm } from "../core/form.js";
import { when } from "../core/format.js";
import { pick, t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { Action, Dialog } from "../core/widgets.js";

/** @typedef {import("./model.js").Batch} Batch */
/** @typedef {(batch: unknown) => void} Show */

/**
 * Never queued: it speaks of this moment, and must not arrive after the rain has begun.
 * @param {Batch} batch
 * @param {object} body
 * @param {Show} show
 */
const state = (batch, body, show) => postNow(`/batches/${batch.id}/conditions`, body).then(show);

/** @param {{ schema: any, answers: Record<string, boolean>, unmetTone?: string }} properties */
export const Answers = ({ schema, answers, unmetTone = "unsound" }) => html`<ul class="answers">
  ${Object.entries(schema?.properties ?? {}).map(
    ([name, field]) => html`<li class=${answers[name] ? "good" : unmetTone}>
      <b>${answers[name] ? "✓" : t("✗ No:", "✗ 否：")}</b> ${pick(field, "title")}</li>`,
  )}
</ul>`;

/** @param {{ title: string, note: string, schema: unknown, send: (answers: object) => Promise<unknown>, onClose: () => void }} properties */
function Checklist({ title, note, schema, send, onClose }) {
  const form = /** @type {any} */ (useForm(/** @type {any} */ ({ schema })));
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    form.run(() => send(form.body()).then(onClose));
  };
  return html`<${Dialog} title=${title} onClose=${onClose}>
    <form class="stack" novalidate onSubmit=${submit}>
      <p class="muted">${note}</p>
      <${Fields} form=${form} /><${OtherProblem} form=${form} />
      <button type="submit" class="primary big" disabled=${form.busy}>${t("Save", "保存")}</button>
    </form>
  <//>`;
}

/** @param {{ batch: Batch, jobs: string[], show: Show }} properties */
function Restate({ batch, jobs, show }) {
  const [open, setOpen] = useState(false);
  const ask = () => {
    setOpen(true);
  };
  return html`<button type="button" id="state-conditions" class=${batch.conditions ? "" : "primary"} onClick=${ask}>
      ${batch.conditions ? t("They have changed", "条件有变化") : t("State today's conditions", "填写今日检定条件")}
    </button>
    ${
      open &&
      html`<${Checklist} title=${t("Conditions at the depot now", "现场当前的检定条件")} onClose=${() => setOpen(false)}
        note=${t("Cars that are already measured keep theirs.", "已测完的车辆保持原有条件。")}
        schema=${batch.conditions_forms[batch.settings.method]}
        send=${(/** @type {object} */ answers) => state(batch, { answers, jobs }, show)} />`
    }`;
}

/** @param {{ batch: Batch }} properties */
function Statement({ batch: { conditions, conditions_forms, settings } }) {
  if (!conditions) return null;
  const time = when(conditions.time).slice(11, 16);
  return html`<p class="muted">${t(`Stated for the batch at ${time}`, `整批条件，填写于 ${time}`)}</p>
    <${Answers} schema=${conditions_forms[settings.method]} answers=${conditions.answers} />`;
}

/** @param {{ batch: Batch, show: Show }} properties */
export const DepotConditions = ({ batch, show }) => html`<section class="card stack">
  <${Statement} batch=${batch} /><${Restate} batch=${batch} jobs=${[]} show=${show} />
</section>`;

/** @param {{ batch: Batch, car: import("./model.js").Car, step: any, show: Show }} properties */
export function CarConditions({ batch, car, step, show }) {
  const [alone, setAlone] = useState(false);
  const schema = batch.conditions_forms[car.settings.method];
  const jobs = [car.job];
  const sharesThem = car.settings.method === batch.settings.method;
  const stated = sharesThem && batch.conditions;
  const confirm = () => state(batch, { stated_seq: batch.conditions?.seq, jobs }, show);
  const askAlone = () => {
    setAlone(true);
  };
  const own = html`<button type="button" id="own-conditions" onClick=${askAlone}>${t("For this car alone", "本车单独填写")}</button>`;
  const settled = html`<p class="muted">${step.source === "copied" && t("The batch's, confirmed for this car", "整批条件，已确认适用于本车")}</p>
    ${step.value && html`<${Answers} schema=${schema} answers=${step.value} />`}
    ${car.passed === null && html`<div class="tiles">${sharesThem && html`<${Restate} batch=${batch} jobs=${jobs} show=${show} />`}${own}</div>`}
    ${car.passed !== null && car.findings.some(({ cell, bearing }) => cell === step.key && bearing === "invalidates") && own}`;
  const due = html`${
    car.conditions === "outdated" &&
    html`<p class="notice warn">${t(
      "The day or the conditions have changed since they were confirmed for this car. Say what holds for its later readings.",
      "确认本车条件之后，日期或现场条件已有变化。请确认其后读数所处的条件。",
    )}</p>`
  }
    ${
      stated &&
      html`<${Statement} batch=${batch} />
        <${Action} id="confirm-conditions" class="primary" onClick=${confirm}>${t("They hold for this car now", "确认本车此时条件相同")}<//>`
    }
    <div class="tiles">${sharesThem && html`<${Restate} batch=${batch} jobs=${jobs} show=${show} />`}${own}</div>`;
  return html`<section class="card stack" data-conditions=${car.conditions}>
    <h2>${pick(step, "title")}</h2>
    ${car.conditions === "stated" ? settled : due}
    ${
      alone &&
      html`<${Checklist} title=${t("Conditions for this car", "本车的检定条件")} schema=${schema} onClose=${() => setAlone(false)}
        note=${t("Answer for all of this car's readings.", "请按本车全部读数测量时的情况填写。")}
        send=${(/** @type {object} */ answers) => state(batch, { answers, jobs, alone: true }, show)} />`
    }
  </section>`;
}
