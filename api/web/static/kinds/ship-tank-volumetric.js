import { html } from "../core/ui.js";
import { t } from "../core/i18n.js";
import { JobTankView, Ship } from "../tank/ship.js";
import { StepSketch, line, liquid, profile, spot, tall, thermometer } from "../tank/sketches.js";

const pouring = (...marks) => profile(liquid, line("M160 4v26h40V4M180 30v22"), marks);
const full = line("M160 10h40v20h-40z", "wet");

export const Sketch = ({ job, step }) => html`<${StepSketch} step=${step} own=${[
  [/measure$|^set_up/, () => pouring(full, line("M152 10h56", "arrow"))],
  [/measure_temperature$/, () => pouring(full, line("M190 2v14", "arrow"), spot(190, 22))],
  [/emptied$/, () => pouring(line("M180 54v28m-6-8l6 8 6-8", "arrow"))],
  [/valve_closed$/, () => pouring(spot(180, 37))],
  [/level$/, () => profile(liquid, job.settings.level_by === "ullage" ? tall(120, 15, 85) : tall(120, 85, 130))],
  [/tank_temperature$/, () => profile(liquid, thermometer(120, 110, "t2"))],
  [/full$/, () => profile(line("M40 45h180v85H40z", "wet"))],
]} />`;

const levels = (result) => result?.fills.filter((fill) => fill.level_mm !== null).length ?? 0;
const progress = (_, result, inHand) => inHand && t("Levels: ", "检定点：") + levels(result);
const Details = ({ job, tank, result }) => levels(result) > 1 && html`<${JobTankView} job=${job} tank=${tank} />`;

export const Panel = ({ job, hand }) => html`<${Ship} job=${job} hand=${hand} progress=${progress} Details=${Details} />`;
