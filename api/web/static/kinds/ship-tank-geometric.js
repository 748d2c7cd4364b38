import { html, useState } from "../core/ui.js";
import { t } from "../core/i18n.js";
import { fixed } from "../core/format.js";
import { MemberPicker } from "../members/picker.js";
import { Coverage } from "../tank/coverage.js";
import { Processing } from "../tank/processing.js";
import { Section } from "../tank/section.js";
import { JobTankView, Ship, tankOf, useChoice } from "../tank/ship.js";
import { StepSketch, line, profile, spot, tall, text, thermometer, wide } from "../tank/sketches.js";

export function Sketch({ job, step }) {
  // Looking forward. A port tank has its datum bulkhead on the right.
  const x = (across) => (tankOf(job, step)?.side === "port" ? 220 - across : 40 + across);
  const section = (...marks) => [line(`M${x(0)} 20V130H${x(130)}Q${x(180)} 130 ${x(180)} 80V30z`),
    text(40, 148, t("Port", "左舷")), text(220, 148, t("Stbd", "右舷")), marks];
  const aim = (toX, toY) => [line("M118 130l12-38 12 38M124 80h12v12h-12z"), line(`M130 86L${toX} ${toY}`, "guide"),
    spot(toX, toY)];
  const frames = line("M85 45v85M175 45v85", "guide");
  return html`<${StepSketch} step=${step} own=${[
    [/steel_temperature$/, () => profile(thermometer(48, 100, "t"))],
    [/scan\.(\d+\.file|done)$/, () => section(aim(x(180), 45), aim(x(0), 40), aim(x(0), 110))],
    [/dipping\.x$/, () => profile(wide(112, 40, 120, "x"), spot(120, 130))],
    [/section\.\d+\.x$/, () => profile(frames, wide(88, 40, 85, "x"))],
    [/dipping\.y$/, () => section(wide(110, x(0), x(80), "y"), spot(x(80), 130))],
    [/dipping\.z$/, () => section(tall(x(80), 112, 130, "z"), spot(x(80), 106))],
    [/\.y$/, () => section(wide(70, x(0), x(180), "y"), spot(x(180), 70))],
    [/\.z$/, () => section(tall(x(180), 70, 130, "z"), line("M40 130h180", "guide"), spot(x(180), 70))],
    [/centre_height$/, () => section(tall(x(8), 20, 130))],
    [/side_height$/, () => section(tall(x(190), 30, 130), line("M30 130h200", "guide"))],
    [/spacing/, () => profile(frames, [58, 88, 118].map((y) => wide(y, 40, 85)))],
    [/section\.1\.begin/, () => profile(frames, line("M40 45v85", "arrow"))],
    [/section\.(\d+\.begin|done)/, () => profile(frames, line("M85 45v85", "arrow"))],
    [/point\.\d+$/, () => section(aim(x(180), 60))],
    [/\.point\.|corner/, () => section(spot(x(0), 20), spot(x(0), 130), spot(x(180), 30))],
    [/set_up/, () => section(aim(x(180), 45), aim(x(0), 40), aim(x(0), 110))],
    [/origin$/, () => section(aim(x(0), 130))],
    [/forward$/, () => profile(wide(130, 40, 210), spot(210, 130))],
    [/axes/, () => section(wide(130, x(0), x(125), "y"), tall(x(0), 30, 130, "z"))],
    [/dipping_shot$/, () => section(aim(x(40), 130))],
    [/upper_point$/, () => profile(wide(24, 40, 120, "x"), spot(120, 15))],
    [/deadwood/, () => profile(line("M70 130v-18h10M160 130v-18h10M190 45v18h10", "arrow"))],
    [/pipeline/, () => profile(line("M190 25v90H70", "arrow"))],
  ]} />`;
}

export const cardFor = (job, step) => tankOf(job, step)?.shell_step === step.key && Processing;

export const FormAid = ({ step, form }) => /\.deadwood\.[^.]+$/.test(step.key) && step.form.properties?.shape
  && html`<${MemberPicker} form=${form} />`;

export const Shortcuts = ({ job, step, hand }) => tankOf(job, step)?.set_ups.length > 0 && !hand.detour && !/set_up\.\d+\.begin/.test(step.key)
  && html`<button type="button" id="move-station" onClick=${() => hand.leadTo(`${step.part}.set_up.new.begin`)}>
    ${t("Move the total station", "迁站")}</button>`;

function progress({ section_count: sections, point_count: points }, result) {
  if (result?.scan) return `${t("Seen: ", "可见：")}${fixed(result.scan.seen_percent, 1)} %`;
  return sections > 0 && t("Sections: ", "剖面：") + sections + t(", points: ", "，测量点：") + points;
}

const SetUp = ({ number, joined, residuals, misclosures_mm: misclosures }) => html`<div class="set-up">
  <strong>${t(`Set-up ${number}`, `第 ${number} 站`)}${!joined && t(": not joined yet", "：尚未拼接")}</strong>
  ${residuals.map(({ mark, length_mm, rejected }) => html`<div>${t(`Residual, mark ${mark}`, `标志 ${mark} 残差`)}
    <b>${rejected && t("✕ left out: ", "✕ 已剔除：")}${fixed(length_mm, 1)} mm</b></div>`)}
  ${misclosures.map((mm) => html`<div>${t("Closing check", "归零检核")}<b>${fixed(mm, 1)} mm</b></div>`)}
</div>`;

function Details({ job, hand, tank, result }) {
  const sections = tank.sections.filter((section) => section.points.length);
  const [name, choose] = useChoice(hand, hand.key?.match(/section\.(\d+)/)?.[1]);
  const shown = sections.find((section) => section.name === name) ?? sections.at(-1);
  const [percent, setPercent] = useState(50);
  const soundingMm = Math.round((result?.full_sounding_mm * percent) / 100);
  const flag = (section) => (section.suspects.length ? " ✕" : "") + (section.gaps.length ? " ┅" : "")
    + (tank.best_next?.section === section.name ? " ◇" : "");
  return html`${shown && html`
      <div class="row sections" role="group" aria-label=${t("Sections", "剖面")}>
        ${t("Section", "剖面")}
        ${sections.map((section) => html`<button type="button" aria-pressed=${section === shown}
          onClick=${() => choose(section.name)}>${section.name}${flag(section)}</button>`)}
      </div>
      <${Section} section=${shown} next=${tank.best_next}
        onOpen=${(number) => hand.open(`${tank.key}.section.${shown.name}.point.${number}`)} />`}
    ${tank.set_ups.filter((each) => !each.joined || each.residuals.length || each.misclosures_mm.length).map(SetUp)}
    ${result?.scan && html`<${Coverage} key=${tank.shell_step} job=${job} tank=${tank} result=${result} />`}
    ${result?.max_capacity_l != null && html`
      <label class="level">${t("Liquid drawn at a sounding of", "图示液面的实高")} ${soundingMm} mm
        <input type="range" value=${percent} onInput=${(event) => setPercent(+event.target.value)} /></label>
      <${JobTankView} job=${job} tank=${tank} soundingMm=${soundingMm} />`}`;
}

export const Panel = ({ job, hand }) => html`<${Ship} job=${job} hand=${hand} progress=${progress} Details=${Details} />`;
