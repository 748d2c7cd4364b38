// One signing for the batch. It covers the cars as they were drawn, so this list never changes by itself.
import { API, atOffice, health, operator, post, postNow } from "../core/api.js";
import { Form, textSchema } from "../core/form.js";
import { when } from "../core/format.js";
import { pick, t } from "../core/i18n.js";
import { html, store, useState } from "../core/ui.js";
import { Findings, isHeld, Verdict } from "../core/verdicts.js";
import { Action, Loading, Verbatim } from "../core/widgets.js";
import { addressOfCar, CarBadges, MainFigures, Plate, roleTitles, useAnswer } from "./model.js";

/** @typedef {import("./model.js").Batch} Batch */
/** @typedef {import("./model.js").Car} Car */
/** @typedef {{ jobs: string[], left_out: import("./model.js").LeftOut[], batch: Batch }} Outcome */

const NAME = textSchema({ name: ["Your name", "姓名"] });
const paperLanguage = store("zh", "paper-language");

/** @param {Car[]} cars */
const stateOf = (cars) => cars.map((car) => `${car.job} ${car.next} ${car.evidence_sha256}`).join();

/** @param {{ title: string, cars: { name: string, why: string }[] }} properties */
function LeftOut({ title, cars }) {
  const reasons = [...new Set(cars.map(({ why }) => why))];
  /** @param {string} reason */
  const names = (reason) => cars.filter(({ why }) => why === reason).map(({ name }) => name);
  return (
    cars.length > 0 &&
    html`<div class="notice warn left-out"><b>${title}</b>
      ${reasons.map((reason) => html`<div><${Verbatim}>${names(reason).join(" · ")}<//>${t(": ", "：")}${reason}</div>`)}
    </div>`
  );
}

/** @param {{ batch: Batch, cars: Car[], role: string, done: (outcome: Outcome) => void }} properties */
function Signature({ batch, cars, role, done }) {
  const due = cars.filter((car) => car.next === role);
  // A notice of failure goes out only if the signer picks that car.
  const [chosen, setChosen] = useState(due.filter((car) => car.passed).map((car) => car.job));
  /** @param {{ name: string }} signer */
  const sign = async ({ name }) => {
    const seen = due
      .filter(({ job }) => chosen.includes(job))
      .map(({ job, evidence_sha256 }) => ({ job, evidence_sha256 }));
    done(await postNow(`/batches/${batch.id}/signatures`, { role, name, cars: seen }));
  };
  /** @param {Car} car */
  const line = (car) => {
    const isChosen = chosen.includes(car.job);
    const toggle = () => {
      setChosen(isChosen ? chosen.filter((job) => job !== car.job) : [...chosen, car.job]);
    };
    const printed = [car.details.customer, car.details.place, ...car.signatures.map(({ name }) => name)];
    return html`<div class="card stack" key=${car.job} data-to-sign=${car.name}>
      <div class="car-head">
        <a class="button" href=${addressOfCar(batch, car)}><${Verbatim}>${car.name}<//></a>
        <button type="button" aria-pressed=${isChosen} onClick=${toggle}>${isChosen ? t("✓ Included", "✓ 列入签字") : t("Left out", "不列入")}</button>
      </div>
      <div class="lines">
        <${CarBadges} car=${car} /><${MainFigures} car=${car} />
        <${Plate} settings=${car.settings} liquid=${car.details.product} />
        <span class="muted">${t("Table", "表号")} <${Verbatim}>${[car.table_number ?? "–", ...printed].join(" · ")}<//></span>
      </div>
      <${Findings} findings=${car.findings} verdict=${car.verdict} />
    </div>`;
  };
  const others = cars.filter((car) => !chosen.includes(car.job));
  /** @param {Car} car */
  const why = (car) => (car.next === role ? t("not picked above", "上方未列入") : pick(car, "waits_for"));
  const submit = t(`Sign for the cars included: ${chosen.length}`, `为这 ${chosen.length} 辆车签字`);
  const form = atOffice()
    ? html`<${Action} id="sign" class="primary big" onClick=${() => sign({ name: health.value.user })}>
        ${submit} · <${Verbatim}>${health.value.user}<//><//>`
    : html`<${Form} schema=${NAME} initial=${role === "measured" ? { name: operator.value } : {}} submit=${submit} onSubmit=${sign} />`;
  return html`<div class="cars">${due.map(line)}</div>
    <section class="card stack">
      <h2 data-role=${role}>${roleTitles()[role]}</h2>
      <${LeftOut} title=${t("This signature leaves out", "本次签字不包括")} cars=${others.map((car) => ({ name: car.name, why: why(car) }))} />
      ${chosen.length > 0 ? form : html`<p>${t("Include a car to sign for it.", "请先列入要签字的车辆。")}</p>`}
    </section>`;
}

function Laboratory() {
  const { data } = useAnswer("/laboratory");
  if (!data) return html`<${Loading} />`;
  return html`<section class="card stack"><h2>${t("The laboratory", "实验室信息")}</h2>
    <${Form} schema=${data.form} draft="laboratory" submit=${t("Save", "保存")}
      onSubmit=${(/** @type {object} */ body) => post("/laboratory", body)} />
  </section>`;
}

/**
 * @param {string} url
 * @param {string} name
 */
async function download(url, name) {
  const response = await fetch(url);
  if (!response.ok) throw await response.json();
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {{ batch: Batch, done: (outcome: Outcome) => void }} properties */
function Papers({ batch, done }) {
  const [making, setMaking] = useState(0);
  const language = paperLanguage.use();
  const ready = batch.cars.filter((car) => car.next === "issue");
  const failed = ready.filter((car) => !car.passed).length;
  const languages = { zh: t("Chinese", "中文"), en: t("English", "英文"), both: t("Both", "中英对照") };
  const issue = () => {
    setMaking(ready.length);
    return postNow(`/batches/${batch.id}/issues`, { language })
      .then(done)
      .finally(() => setMaking(0));
  };
  /** @param {string} what @param {string} ending */
  const fetchIt = (what, ending) =>
    download(
      `${API}/batches/${batch.id}/${what}?language=${language}`,
      `batch-${when(batch.opened).slice(0, 10)}.${ending}`,
    );
  return html`<section class="card stack">
    <h2>${t("Documents", "文档")}</h2>
    <div class="row">${Object.entries(languages).map(
      ([code, name]) =>
        html`<button type="button" aria-pressed=${code === language} onClick=${() => paperLanguage.set(code)}>${name}</button>`,
    )}</div>
    ${
      (ready.length > 0 || making > 0) &&
      html`<p>${t(`Fully signed. Certificates: ${ready.length - failed}, notices of failure: ${failed}.`, `签字已齐全：证书 ${ready.length - failed} 份，结果通知书 ${failed} 份。`)}</p>
        <${Action} id="issue-batch" class="primary big" onClick=${issue}>${t("Issue them all", "全部签发")}<//>`
    }
    ${making > 0 && html`<progress max=${making} value=${making - ready.length} aria-label=${t("Making the documents", "正在生成文档")}></progress>`}
    <div class="tiles">
      <${Action} id="summary" onClick=${() => fetchIt("summary", "pdf")}>${t("Summary sheet", "汇总表")}<//>
      ${batch.issued_count > 0 && html`<${Action} id="papers" onClick=${() => fetchIt("papers", "zip")}>${t("All issued documents", "全部已签发文档")}<//>`}
    </div>
    ${batch.cars.map(
      ({ job, name, issue: issued }) =>
        issued && html`<a class="repeat" href="#/jobs/${job}/paper"><${Verbatim}>${name} · ${issued.number}<//></a>`,
    )}
  </section>`;
}

/** @param {{ batch: Batch, show: (batch: unknown) => void }} properties */
export function Signing({ batch, show }) {
  const [seen, setSeen] = useState(batch.cars);
  const [picked, pickRole] = useState("");
  const [last, setLast] = useState(/** @type {{ words: () => string, outcome: Outcome } | null} */ (null));
  const roles = Object.keys(roleTitles()).filter(
    (each) => seen.some((car) => car.next === each) && !(atOffice() && each === "measured"),
  );
  // Cars that have begun their round go on with it, whatever a car that was left out still waits for.
  const role = roles.includes(picked) ? picked : roles.at(-1);
  /** @param {(count: number) => string} words */
  const after = (words) => (/** @type {Outcome} */ outcome) => {
    show(outcome.batch);
    setSeen(outcome.batch.cars);
    pickRole("");
    setLast({ words: () => words(outcome.jobs.length), outcome });
    scrollTo(0, 0);
  };
  const lookAgain = () => {
    setSeen(batch.cars);
  };
  /** @param {Car[]} cars */
  const signable = (cars) => stateOf(cars.filter((car) => car.next in roleTitles()));
  const held = batch.cars.filter((car) => isHeld(car) && car.next === "measurements");
  /** @param {Car} car */
  const leadTo = (car) =>
    html`<a class="button" key=${car.job} href=${addressOfCar(batch, car)}><${Verbatim}>${car.name}<//><${Verdict} verdict=${car.verdict} /> ›</a>`;
  const waiting = batch.cars.filter((car) => !["nothing", "issue", "laboratory"].includes(car.next));
  return html`${
    last &&
    html`<div class="stack" id="outcome" role="status"><p class="notice good"><b>${last.words()}</b></p>
      <${LeftOut} title=${t("Left out", "未包括")} cars=${last.outcome.left_out.map((car) => ({ name: car.name, why: pick(car, "why") }))} /></div>`
  }
    ${
      signable(seen) !== signable(batch.cars) &&
      html`<div class="notice warn stack" role="alert">
        ${t("The batch has changed since this list was drawn. A car that has changed will not be signed.", "本清单显示之后批次有更改，有更改的车辆不会得到签字。")}
        <button type="button" id="look-again" onClick=${lookAgain}>${t("Look again", "重新查看")}</button>
      </div>`
    }
    ${
      roles.length > 1 &&
      html`<div class="row">${roles.map(
        (
          each,
        ) => html`<button type="button" data-pick-role=${each} aria-pressed=${each === role} onClick=${() => pickRole(each)}>
          ${roleTitles()[each]} · ${seen.filter((car) => car.next === each).length}</button>`,
      )}</div>`
    }
    ${batch.cars.some((car) => car.next === "laboratory") && html`<${Laboratory} />`}
    ${role && html`<${Signature} key="${role} ${stateOf(seen)}" batch=${batch} cars=${seen} role=${role} done=${after((count) => t(`Cars signed: ${count}`, `已为 ${count} 辆车签字`))} />`}
    ${!role && !last && html`<${LeftOut} title=${t("Nothing can be signed here now", "此处目前没有可签字的车辆")} cars=${waiting.map((car) => ({ name: car.name, why: pick(car, "waits_for") }))} />`}
    ${held.length > 0 && html`<div class="cars" id="held-cars">${held.map(leadTo)}</div>`}
    <${Papers} batch=${batch} done=${after((count) => t(`Cars issued: ${count}`, `已签发 ${count} 辆车`))} />`;
}
