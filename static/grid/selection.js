// Which cells of the grid are selected. A position is a nurse's row and a day's column, both from 0.

export class Selection {
  constructor(table, onMove) {
    this.rows = [...table.tBodies[0].rows];
    this.headings = [...table.tHead.querySelectorAll("[data-day]")];
    this.firstColumn = this.headings[0].cellIndex;
    this.onMove = onMove;
    // Typing goes to the active cell. A range reaches from there to the corner.
    this.active = this.corner = { row: 0, column: 0 };
    this.marked = [];
    this.cellAt(this.active).tabIndex = 0;
  }

  get last() {
    return { row: this.rows.length - 1, column: this.headings.length - 1 };
  }

  cellAt({ row, column }) {
    return this.rows[row]?.cells[column < this.headings.length ? this.firstColumn + column : -1];
  }

  // The position of a cell; or of a name or a date, with nothing for what it spans.
  positionOf(cell) {
    const row = this.rows.indexOf(cell.parentNode);
    const column = cell.cellIndex - this.firstColumn;
    const isDay = column >= 0 && column < this.headings.length;
    if (row >= 0 && cell.cellIndex === 0) return { row };
    if (this.headings.includes(cell)) return { column };
    return row >= 0 && isDay ? { row, column } : null;
  }

  get bounds() {
    const [top, bottom] = [this.active.row, this.corner.row].sort((a, b) => a - b);
    const [left, right] = [this.active.column, this.corner.column].sort((a, b) => a - b);
    return { top, left, height: bottom - top + 1, width: right - left + 1 };
  }

  // Row by row.
  get positions() {
    const { top, left, height, width } = this.bounds;
    return Array.from({ length: height }, (_, down) =>
      Array.from({ length: width }, (_, across) => ({ row: top + down, column: left + across })),
    );
  }

  select(active, corner = active) {
    const within = ({ row, column }) => ({
      row: Math.max(0, Math.min(this.last.row, row)),
      column: Math.max(0, Math.min(this.last.column, column)),
    });
    const before = this.cellAt(this.active);
    [this.active, this.corner] = [within(active), within(corner)];
    for (const cell of this.marked) cell.removeAttribute("aria-selected");
    this.marked = this.positions.flat().map((position) => this.cellAt(position));
    for (const cell of this.marked) cell.setAttribute("aria-selected", "true");
    const now = this.cellAt(this.active);
    now.tabIndex = 0;
    now.focus({ preventScroll: true });
    if (before !== now) before.removeAttribute("tabindex");
    this.onMove(now);
  }

  move(down, across, extending) {
    const from = extending ? this.corner : this.active;
    const to = { row: from.row + down, column: from.column + across };
    this.select(extending ? this.active : to, to);
    this.cellAt(this.corner).scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  // A name selects its row, and a date its column.
  point({ row, column }, extending) {
    const from = extending ? this.active : { row, column };
    this.select(
      { row: row === undefined ? 0 : from.row, column: column === undefined ? 0 : from.column },
      { row: row ?? this.last.row, column: column ?? this.last.column },
    );
  }
}
