import { html } from "../core/ui.js";
import { t } from "../core/i18n.js";
import { useGet } from "../core/api.js";
import { fieldsOf, withLabels } from "../core/schema.js";
import { Badge, Problem, useWork } from "../core/widgets.js";
import { Attitude } from "./attitude.js";
import { useKept } from "./kept.js";

const REPEAT_TOLERANCE_MM = 1;

/** Null unless the whole text is one number: "5,000" must not become 5. */
function numberIn(text = "") {
  const plain = text.normalize("NFKC").trim().replace("。", ".").replace("−", "-");
  return /^[-+]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : null;
}

/** A tilt is a direction and a size, never a sign. */
function signed(direction, text) {
  if (direction === "0") return 0;
  const size = numberIn(text);
  return direction && size !== null && size >= 0 ? direction * size : null;
}

const difference = (a, b) => (a === null || b === null ? null : +(a - b).toFixed(6));

function gaugingOf(typed) {
  const byDrafts = typed.trim === "drafts";
  const numbers = ["first_mm", "second_mm", "temperature_c", ...(byDrafts ? ["draft_forward_m", "draft_aft_m"] : [])];
  return {
    measured: typed.measured,
    tape: typed.tape || null,
    list_deg: signed(typed.list, typed.list_size_deg),
    trim_by_stern_m: byDrafts ? null : signed(typed.trim, typed.trim_m),
    ...Object.fromEntries(numbers.map((name) => [name, numberIn(typed[name])])),
  };
}

export function ShipForm({ tank, onGauge }) {
  const [typed, change, current] = useKept(`gauging:${tank.id}`, { measured: "", trim: "drafts", list: "" });
  const { busy, problem, run } = useWork();
  const tapes = useGet("/register").data?.items.filter((item) => item.quantity === "distance_mm") ?? [];
  const set = (fields) => change((old) => ({ ...old, ...fields }));
  const value = (name) => numberIn(typed[name]);
  const body = gaugingOf(typed);
  const byDrafts = typed.trim === "drafts";
  const trimBySternM = byDrafts ? difference(body.draft_aft_m, body.draft_forward_m) : body.trim_by_stern_m;
  const apartMm = difference(body.first_mm, body.second_mm);
  const agree = Math.abs(apartMm) <= REPEAT_TOLERANCE_MM;
  const smallestMm = tank.smallest_measurable_height_mm;
  const levelMm = (body.first_mm + body.second_mm) / 2;
  const isLow = apartMm !== null && agree && !!typed.measured &&
    (typed.measured === "ullage" ? tank.figures.reference_height_mm - levelMm : levelMm) < smallestMm;

  function submit(event) {
    event.preventDefault();
    run(async () => {
      // Enter can arrive before the last digit has been drawn.
      const sent = current();
      // The request outlives a reload, so readings left in the form could be entered twice.
      set({ first_mm: "", second_mm: "" });
      await onGauge(gaugingOf(sent)).catch((refusal) => {
        set({ first_mm: sent.first_mm, second_mm: sent.second_mm });
        throw refusal;
      });
    });
  }

  const number = (name, words, mayBeNegative) => {
    const wrong = !!typed[name] && (value(name) === null || (value(name) < 0 && !mayBeNegative));
    const remedy = mayBeNegative ? t("Type a number", "请输入数字") : t("Type a number with no sign", "请输入不带正负号的数字");
    return html`<label class="field" key=${name}>${words}
      <input name=${name} required autocomplete="off" inputmode=${mayBeNegative ? "text" : "decimal"}
        ref=${(input) => input?.setCustomValidity(wrong ? remedy : "")} aria-invalid=${wrong || problem?.field === name}
        value=${typed[name] ?? ""} onInput=${({ target }) => set({ [name]: target.value })} /></label>`;
  };
  const oneOf = (name, legend, options) => html`<fieldset class="field"><legend>${legend}</legend>
    <div class="options">
      ${options.map(([option, words]) => html`<label><input type="radio" class="unseen" required name=${name}
        value=${option} checked=${typed[name] === option}
        onChange=${() => set({ [name]: option })} />${words}</label>`)}
    </div>
  </fieldset>`;

  return html`<form class="card stack" onSubmit=${submit}>
    ${oneOf("trim", t("Trim", "纵倾"), [["drafts", t("From drafts", "按吃水")], ["1", t("By the stern", "艉倾")],
      ["0", t("Even keel", "平吃水")], ["-1", t("By the head", "艏倾")]])}
    ${byDrafts ? html`<div class="hatch-pair">
      ${number("draft_aft_m", t("Aft draft (m)", "艉吃水 (m)"))}
      ${number("draft_forward_m", t("Forward draft (m)", "艏吃水 (m)"))}
    </div>` : typed.trim !== "0" && number("trim_m", t("Difference of drafts (m)", "纵倾值 (m)"))}
    <${Attitude} trimBySternM=${trimBySternM} listDeg=${body.list_deg} />
    ${oneOf("list", t("List", "横倾"),
      [["-1", t("To port", "左倾")], ["0", t("No list", "无横倾")], ["1", t("To starboard", "右倾")]])}
    <div class="hatch-pair">
      ${Math.abs(typed.list) === 1 && number("list_size_deg", t("Angle of list (°)", "横倾角 (°)"))}
      ${number("temperature_c", t("Temperature (°C)", "液体温度 (°C)"), true)}
    </div>
    ${oneOf("measured", t("Measured", "测量项目"), [["sounding", t("Sounding", "实高")],
      ...(tank.figures.reference_height_mm ? [["ullage", t("Ullage", "空高")]] : [])])}
    ${tapes.length > 0 && html`<label class="field">${t("Tape", "测深钢卷尺")}
      <select name="tape" value=${typed.tape ?? ""} onChange=${({ target }) => set({ tape: target.value })}>
        <option value="">${t("Not registered", "未登记")}</option>
        ${tapes.map(({ name }) => html`<option class="verbatim" value=${name}>${name}</option>`)}
      </select></label>`}
    <div class="hatch-pair">
      ${number("first_mm", t("First reading (mm)", "第一次读数 (mm)"))}
      ${number("second_mm", t("Second reading (mm)", "第二次读数 (mm)"))}
    </div>
    ${smallestMm && html`<p class=${isLow ? "notice warn" : "muted"} id="smallest-height">${isLow
      ? t(`The sounding is under the smallest measurable height of ${smallestMm} mm`, `实高低于最小计量高度 ${smallestMm} mm`)
      : t(`Smallest measurable height: ${smallestMm} mm`, `最小计量高度 ${smallestMm} mm`)}</p>`}
    <div role="status" class="hatch-apart">${apartMm !== null && html`
      ${t("Difference", "两次之差")} ${Math.abs(apartMm)} mm${" "}
      <${Badge} tone=${agree ? "good" : "bad"}>${agree ? t("Agree", "相符") : t("Remeasure", "需重测")}<//>`}</div>
    <${Problem} problem=${withLabels(problem, fieldsOf(tank.gauging_form))} />
    <button class="primary big" type="submit" aria-busy=${!!busy}>${t("Record and calculate", "记录并计算")}</button>
  </form>`;
}
