// The worksheet as the service gives it, and the order in which its cells are read.

/** @typedef {{ key: string, title: string, title_zh: string }} Titled */
/**
 * @typedef {Titled & { state: string, optional: boolean, text: string, expected: string, source: string | null,
 *   corrected: boolean, mark: string | null }} Cell
 */
/**
 * @typedef {Titled & { cells: (Cell | null)[], spare: boolean, skip_reason: string | null, mark: string | null,
 *   actions: string[], tables: Table[] }} Row
 */
/** @typedef {Titled & { columns: Titled[], rows: Row[], can_insert: boolean, end: Cell | null }} Table */
/** @typedef {Titled & { done: number, to_do: number, void_seq: number | null }} Part */
/** @typedef {{ part: string, parts: Part[], add_key: string | null, next_key: string | null, tables: Table[] }} Sheet */
/** @typedef {{ cell: Cell, table: Table, row?: Row }} Placed */

/**
 * @param {Table[]} tables
 * @returns {Placed[]}
 */
export const cellsOf = (tables) =>
  tables.flatMap((table) => [
    ...table.rows.flatMap((row) => [
      ...row.cells.flatMap((cell) => (cell ? [{ cell, table, row }] : [])),
      ...cellsOf(row.tables),
    ]),
    ...(table.end ? [{ cell: table.end, table }] : []),
  ]);

/**
 * @param {Table[]} tables
 * @param {string} key
 * @returns {{ row: Row, table: Table } | undefined}
 */
export const rowOf = (tables, key) =>
  tables
    .flatMap((table) =>
      table.rows.map((row) => (table.key && row.key === key ? { row, table } : rowOf(row.tables, key))),
    )
    .find(Boolean);

/**
 * The first cell after `key` that wants a value. A table offers one more row until it is ended.
 * @param {Sheet} sheet
 * @param {string} [key]
 */
export function cellAfter(sheet, key) {
  const cells = cellsOf(sheet.tables);
  /** @param {Placed} placed */
  const isWanted = ({ cell, table, row }) =>
    ["open", "half", "failed"].includes(cell.state) && (!cell.optional || (row?.spare && table.end?.state === "open"));
  return cells.slice(cells.findIndex(({ cell }) => cell.key === key) + 1).find(isWanted)?.cell;
}

/**
 * The very next cell of the same table. That much is sure even in a sheet that is an entry or two behind.
 * @param {Sheet} sheet
 * @param {string} key
 */
export function cellBeside(sheet, key) {
  const cells = cellsOf(sheet.tables);
  const at = cells.findIndex(({ cell }) => cell.key === key);
  const [here, next] = [cells[at], cells[at + 1]];
  return here?.row && next?.table === here.table && (next.row === here.row || !next.cell.optional) && next.cell;
}

/**
 * A tank, a member or a pipeline is added as "the next one", whoever else is adding one.
 * @param {string} key
 */
export const asNew = (key) => key.replace(/(^tank|\.deadwood|\.pipeline)\.\d+$/, "$1.new");
