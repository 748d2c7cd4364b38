// Starting a batch, adding cars to it, and correcting what its cars share.
import { ask, operator, post, useHealth } from "../core/api.js";
import { Fields, OtherProblem, textSchema, useForm } from "../core/form.js";
import { pick, t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { Action, Dialog, Fold, Problem, useWork, Verbatim } from "../core/widgets.js";
import { useCarList } from "./car-list.js";
import { addressOf, useAnswer } from "./model.js";

/** @typedef {import("./model.js").Batch} Batch */
/** @typedef {{ settings_form: any, roles: { name: string }[], regulation: string }} Kind */
/** @typedef {{ name: string, default?: unknown }} Field */
/** @typedef {{ name: string, changes: boolean, put_away: boolean, unsettled_count: number, keeps: string[], lapses: string[], ends_signatures: { name: string }[], issued_as: string | null }} Effect */

const SELDOM = ["sunshade", "stations", "load_temperature_c", "knuckle_radius_mm", "crown_radius_mm"].map(
  (name) => `settings.${name}`,
);

/**
 * @param {string} group
 * @param {object} values
 */
const within = (group, values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [`${group}.${name}`, value]));

/**
 * One flat form, whose field names are the paths by which the service names a problem.
 * @param {Kind} kind
 * @param {string} draft
 * @param {(names: string[]) => Record<string, unknown>} initialFor Given the instruments' names.
 */
function useShared(kind, draft, initialFor) {
  const registered = useAnswer("/register").data?.items ?? [];
  const names = [...new Set([...(useHealth()?.instruments ?? []), ...registered].map(({ name }) => name))];
  const about = textSchema({ "details.customer": ["Customer", "委托单位"], "details.place": ["Place", "检定地点"] });
  const roles = Object.fromEntries(kind.roles.map((role) => [role.name, { ...role, type: "string" }]));
  const schema = {
    $defs: kind.settings_form.$defs,
    properties: {
      ...about.properties,
      ...within("settings", kind.settings_form.properties),
      ...within("instruments", roles),
    },
    required: [...about.required, "settings.method"],
  };
  const initial = initialFor(names);
  const form = /** @type {any} */ (useForm({ schema, draft, initial }));
  /** @type {Field[]} */
  const fields = form.fields;
  const roleFields = fields.filter(({ name }) => name.startsWith("instruments."));
  /** @param {Field} field */
  const options = ({ name }) => [
    name,
    [...new Set([...names, form.values[name]])].filter(Boolean).map((each) => [each, each]),
  ];
  const seldom = fields.filter(({ name }) => SELDOM.includes(name));
  const usual = fields.filter((field) => !roleFields.includes(field) && !seldom.includes(field));
  const needsSeldom = SELDOM.includes(form.problem?.field);
  return {
    form,
    /** @param {{ strict?: boolean, onlyChanged?: boolean }} [how] */
    body({ strict = true, onlyChanged = false } = {}) {
      const entered = form.body(strict);
      /** @type {Record<string, Record<string, unknown>>} */
      const body = { details: {}, settings: {}, instruments: {} };
      for (const { name } of fields) {
        const [group = "", key = ""] = name.split(".");
        const value = entered[name] ?? (group === "details" ? "" : null);
        if (!onlyChanged || (value ?? "") !== (initial[name] ?? "")) Object.assign(body[group] ?? {}, { [key]: value });
      }
      return body;
    },
    fields: html`<section class="card stack">
        <h2>${t("Shared by the cars", "整批共用")}</h2>
        <p class="muted">${t(
          "What the list gives for a car comes first. A density holds only for cars with the product given here.",
          "清单中单独给出的内容优先。此处的密度只用于介质与此处相同的车辆。",
        )}</p>
        <${Fields} form=${form} fields=${usual} />
        <${Fold} key=${needsSeldom} open=${needsSeldom} title=${t("More settings", "更多设置")}><${Fields} form=${form} fields=${seldom} /><//>
      </section>
      <section class="card stack">
        <h2>${t("Instruments used", "所用器具")}</h2>
        <p class="muted">${t("Register each before measuring, so that its corrections apply.", "请先登记再测量，以便应用修正值。")}</p>
        <${Fields} form=${form} fields=${roleFields} choices=${Object.fromEntries(roleFields.map(options))} />
      </section>`,
  };
}

/** Enter in a field would otherwise open every car's job, perhaps before the list is whole. */
const noSubmit = (/** @type {Event} */ event) => event.preventDefault();

/** @param {{ kind: Kind }} properties */
export function NewBatch({ kind }) {
  const { form, body, fields } = useShared(kind, "batch.new", (names) =>
    within(
      "instruments",
      Object.fromEntries(kind.roles.filter(({ name }) => names.includes(name)).map(({ name }) => [name, name])),
    ),
  );
  const list = useCarList(
    "batch.new.cars",
    "/batches/preview",
    form.values["settings.method"] ? body({ strict: false }) : null,
  );
  const start = () =>
    form.run(() =>
      form.handOver(async () => {
        const shared = body();
        location.hash = addressOf(await list.send((cars) => post("/batches", { ...shared, ...cars })));
      }),
    );
  /** @param {{ target: HTMLInputElement }} event */
  const rename = ({ target }) => operator.set(target.value);
  return html`<h1>${t("A batch of rail cars", "整批铁路罐车")} <small class="muted">${kind.regulation}</small></h1>
    <form class="stack" novalidate onSubmit=${noSubmit}>
      ${fields}
      <section class="card stack">
        <label class="field"><span>${t("Your name", "操作人")}</span>
          <input name="operator" maxlength="200" value=${operator.use()} onInput=${rename} /></label>
        ${list.field}${list.reading}
      </section>
      <${OtherProblem} form=${form} />
      <button type="button" id="start-batch" class="primary big" disabled=${form.busy} onClick=${start}>${t("Start", "开始")}</button>
    </form>`;
}

/** @param {{ batch: Batch, show: (batch: unknown) => void }} properties */
export function AddCars({ batch, show }) {
  const path = `/batches/${batch.id}/cars`;
  const list = useCarList(`batch.${batch.id}.cars`, `${path}/preview`, {});
  const { busy, problem, run } = /** @type {any} */ (useWork());
  const add = async () => {
    show(await list.send((cars) => post(path, cars)));
    location.hash = addressOf(batch);
  };
  return html`<section class="card stack">${list.field}${list.reading}</section>
    <${Problem} problem=${problem} />
    <button type="button" id="add-cars" class="primary big" disabled=${busy} onClick=${() => run(add)}>${t("Add to the batch", "加入本批次")}</button>`;
}

/** @param {{ effects: Effect[], titleOf: (path: string) => string, save: () => Promise<unknown>, onClose: () => void }} properties */
function Reach({ effects, titleOf, save, onClose }) {
  /** @param {string[]} names */
  const listed = (names) => html`<${Verbatim}>${[...new Set(names)].join(" · ")}<//>`;
  /**
   * @param {string} tone
   * @param {string} words
   * @param {(effect: Effect) => unknown} concerns
   */
  const notice = (tone, words, concerns) =>
    effects.some(concerns) &&
    html`<p class="notice ${tone}">${words} ${listed(effects.filter(concerns).map(({ name }) => name))}</p>`;
  /** @param {"keeps" | "lapses"} what */
  const paths = (what) => [...new Set(effects.flatMap((effect) => effect[what]))];
  const signers = effects.flatMap((effect) => effect.ends_signatures.map(({ name }) => name));
  const count = effects.filter(({ changes }) => changes).length;
  return html`<${Dialog} title=${t(`Cars that this changes: ${count}`, `此更改涉及 ${count} 辆车`)} onClose=${onClose}>
    ${notice("bad", t("The signatures will end on:", "以下车辆的已有签字将失效："), (effect) => effect.ends_signatures.length)}
    ${signers.length > 0 && html`<p>${t("These people must sign again:", "以下人员须重新签字：")} <b>${listed(signers)}</b></p>`}
    ${notice("warn", t("These papers stay as issued, until a revision replaces them:", "以下车辆已签发的文档保持原样，直至出具修订版："), (effect) => effect.issued_as)}
    ${paths("lapses").map((path) => notice("warn", t(`“${titleOf(path)}” is cleared on:`, `以下车辆的“${titleOf(path)}”将清除：`), ({ lapses }) => lapses.includes(path)))}
    ${paths("keeps").map((path) => notice("plain", t(`These keep their own “${titleOf(path)}”:`, `以下车辆保留各自的“${titleOf(path)}”：`), ({ keeps }) => keeps.includes(path)))}
    ${notice("bad", t("Values already entered will no longer count, or will be taken for something else, on:", "以下车辆已录入的部分数据将不再采用，或含义改变："), (effect) => effect.unsettled_count)}
    ${notice("plain", t("Cancelled or archived, and left as they are:", "以下车辆已取消或已归档，保持不变："), (effect) => effect.put_away)}
    <${Action} id="correct-batch" class="primary big" onClick=${save}>
      ${signers.length > 0 ? t("Save, and end the signatures", "保存，并使签字失效") : t("Save", "保存")}<//>
    <button type="button" onClick=${onClose}>${t("Do not save", "不保存")}</button>
  <//>`;
}

/** @param {{ batch: Batch, kind: Kind, show: (batch: unknown) => void }} properties */
export function SharedSetup({ batch, kind, show }) {
  const { form, body, fields } = useShared(kind, `batch.${batch.id}`, () => ({
    ...within("details", batch.details),
    ...within("settings", batch.settings),
    ...within("instruments", batch.instruments),
  }));
  const [asked, setAsked] = useState(/** @type {{ change: object, effects: Effect[] } | null} */ (null));
  const path = `/batches/${batch.id}/amendments`;
  const look = async () => {
    const change = body({ onlyChanged: true });
    const { cars } = await ask(`${path}/preview`, change);
    setAsked({ change, effects: cars });
  };
  const save = async () => {
    await form.handOver(() => post(path, asked?.change).then(show));
    location.hash = addressOf(batch);
  };
  /** @param {string} name */
  const titleOf = (name) => pick(form.schema.properties[name] ?? { title: "" }, "title");
  return html`<form class="stack" novalidate onSubmit=${noSubmit}>
      ${fields}<${OtherProblem} form=${form} />
      <button type="button" id="preview-correction" class="primary big" disabled=${form.busy} onClick=${() => form.run(look)}>
        ${t("Correct the batch", "整批更正")}</button>
    </form>
    ${asked && html`<${Reach} effects=${asked.effects} titleOf=${titleOf} save=${save} onClose=${() => setAsked(null)} />`}`;
}
