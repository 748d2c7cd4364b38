import { html } from "../core/ui.js";
import { AddTanks } from "../hatch/add.js";
import { Library } from "../hatch/library.js";
import { TankPage } from "../hatch/tank.js";

export default function Tanks({ path: [id] }) {
  if (!id) return html`<${Library} />`;
  return id === "add" ? html`<${AddTanks} />` : html`<${TankPage} key=${id} id=${id} />`;
}
