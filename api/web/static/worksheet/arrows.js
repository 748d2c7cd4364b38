// Arrow keys in the grid. They go by where the cells are drawn, so they serve every table at every width.

/** @type {Record<string, [number, number] | undefined>} */
const WAYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * The nearest button in that direction. At a line's end, left and right go on in reading order.
 * @param {HTMLElement[]} buttons
 * @param {HTMLElement} from
 * @param {[number, number]} way
 */
function neighbour(buttons, from, [right, down]) {
  const here = from.getBoundingClientRect();
  /** @param {HTMLElement} button */
  const distance = (button) => {
    const box = button.getBoundingClientRect();
    const ahead = right
      ? right * (right > 0 ? box.left - here.right : box.right - here.left)
      : down * (down > 0 ? box.top - here.bottom : box.bottom - here.top);
    const isLevel = box.top < here.bottom && box.bottom > here.top;
    if (ahead < -1 || (right && !isLevel)) return Infinity;
    return right ? ahead : 20 * ahead + Math.abs(box.left - here.left);
  };
  const distances = buttons.map(distance);
  const least = Math.min(...distances);
  return least < Infinity
    ? buttons[distances.indexOf(least)]
    : right
      ? buttons[buttons.indexOf(from) + right]
      : undefined;
}

/**
 * Arrows belong to the grid unless another control has a use for them. A cell that is reached is opened.
 * @param {HTMLElement} grid
 * @param {KeyboardEvent} event
 */
export function moveByArrow(grid, event) {
  const [way, target] = [WAYS[event.key], /** @type {HTMLInputElement} */ (event.target)];
  if (!way || event.altKey || event.ctrlKey || event.metaKey || target.closest("dialog")) return;
  const buttons = /** @type {HTMLElement[]} */ ([...grid.querySelectorAll(".cell, .row-menu")]);
  const isFree = target === document.body || (target.matches(".display") && (way[1] || !target.value));
  const from = buttons.includes(target) ? target : isFree && buttons.find((each) => each.tabIndex === 0);
  const to = from && neighbour(buttons, from, way);
  if (!to) return;
  event.preventDefault();
  to.focus();
  if (to.matches(".cell") && !grid.matches(".read-only")) to.click();
}
