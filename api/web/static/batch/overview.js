// A batch's cars, any of which opens with one tap.
import { atOffice } from "../core/api.js";
import { pick, t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { isHeld } from "../core/verdicts.js";
import { Verbatim } from "../core/widgets.js";
import { DepotConditions } from "./conditions.js";
import { addressOfCar, CarBadges, MainFigures, Plate } from "./model.js";
import { hasDraft } from "./sheet-draft.js";

const SEARCH_FROM_CARS = 8;

/** @param {string} text */
const spelling = (text) =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

/** @param {{ batch: import("./model.js").Batch, show: (batch: unknown) => void }} properties */
export function Overview({ batch, show }) {
  const [search, setSearch] = useState("");
  const measured = batch.cars.filter((car) => car.passed !== null && car.next !== "cancelled").length;
  const held = batch.cars.filter((car) => isHeld(car) && car.next !== "cancelled").length;
  /** @param {{ target: HTMLInputElement }} event */
  const find = ({ target }) => setSearch(target.value);
  /** @param {import("./model.js").Car} car */
  const tile = (car) => html`<a class="card link" key=${car.job} data-car=${car.name}
    href=${addressOfCar(batch, car)}>
    <span class="car-head"><b><${Verbatim}>${car.name}<//></b><${CarBadges} car=${car} /></span>
    <${Plate} settings=${car.settings} liquid=${car.details.product} />
    ${["customer", "place"].map(
      (key) =>
        !!car.details[key] && car.details[key] !== batch.details[key] && html`<${Verbatim}>${car.details[key]}<//>`,
    )}
    ${car.passed && html`<${MainFigures} car=${car} />`}
    ${isHeld(car) && car.next === "measurements" && html`<small>${pick(car, "waits_for")}</small>`}
    ${hasDraft(car.job) && html`<span class="notice warn">${t("Typed, but not saved", "已输入，尚未保存")}</span>`}
  </a>`;
  return html`${!atOffice() && measured < batch.car_count && html`<${DepotConditions} batch=${batch} show=${show} />`}
    <p role="status">${t(`${measured} of ${batch.car_count} measured`, `共 ${batch.car_count} 辆，已测完 ${measured} 辆`)}${held > 0 && t(`, of which ${held} cannot be signed yet`, `，其中 ${held} 辆尚不能签字`)}</p>
    ${
      batch.cars.length >= SEARCH_FROM_CARS &&
      html`<label class="field"><span>${t("Find a car by its number", "按车号查找")}</span>
        <input type="search" name="search" value=${search} onInput=${find} /></label>`
    }
    <div class="cars">${batch.cars.filter(({ name }) => spelling(name).includes(spelling(search))).map(tile)}</div>`;
}
