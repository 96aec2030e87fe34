// One bench in plan, or one section, with the mine's own coordinates along its edges.

class Slice {
  /** @param {HTMLCanvasElement} canvas @param {Grid} grid */
  constructor(canvas, grid) {
    Object.assign(this, { canvas, grid });
  }

  /**
   * Draws the cells at `position` along the axis `cut`, once `stage` is mined.
   * @param {number} cut @param {number} position @param {number} stage @param {Colouring} colouring
   */
  draw(cut, position, stage, colouring) {
    const [pen, width, height] = cleared(this.canvas);
    const { grid } = this;
    const [across, up] = [0, 1, 2].filter((axis) => axis !== cut);
    const [columns, rows] = [grid.shape[across], grid.shape[up]];
    const scale = Math.min((width - 110) / (columns * grid.size[across]), (height - 72) / (rows * grid.size[up]));
    const [w, h] = [scale * grid.size[across], scale * grid.size[up]];
    const [left, bottom] = [(width + 70 - columns * w) / 2, (height - 16 + rows * h) / 2];
    const cellAt = (column, row) => Object.assign([], { [cut]: position, [across]: column, [up]: row });
    /** The block drawn at a point of the canvas, or -1. */
    this.blockAt = (x, y) => grid.blockAt(...cellAt(Math.floor((x - left) / w), Math.floor((bottom - y) / h)));
    this.cursor = this.cursor?.cut === cut ? this.cursor : { cut, column: grid.centre[across], row: grid.centre[up] };
    /** Moves the keyboard's cursor. Returns its block, or -1, and its point on the canvas. */
    this.step = (right, upward) => {
      const within = (cell, count) => Math.max(0, Math.min(count - 1, cell));
      const [column, row] = [within(this.cursor.column + right, columns), within(this.cursor.row + upward, rows)];
      this.cursor = { cut, column, row };
      this.draw(cut, position, stage, colouring);
      pen.strokeRect(left + column * w, bottom - (row + 1) * h, w, h);
      return [grid.blockAt(...cellAt(column, row)), left + (column + 1) * w, bottom - row * h];
    };

    const [inks, later, unmined] = [colouring.colours.map((colour) => css(colour)), "#c9c1b2", "#ece9e3"];
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const cell = cellAt(column, row), block = grid.blockAt(...cell);
        if (!grid.isRock(...cell)) continue;
        pen.fillStyle = block < 0 ? unmined : grid.stages[block] > stage ? later : inks[colouring.of(block)];
        pen.fillRect(left + column * w, bottom - (row + 1) * h, w + 0.5, h + 0.5);
      }
    }
    [[later, "mined later"], [unmined, "never mined"]].forEach(([ink, name], at) => {
      pen.fillStyle = ink;
      pen.fillRect(width - 200 + 100 * at, 7, 12, 12);
      pen.fillStyle = INK;
      pen.fillText(name, width - 146 + 100 * at, 14);
    });
    for (let column = 0; column < columns; column += Math.ceil(70 / w)) {
      pen.fillText(full(grid.coordinate(across, column)), left + (column + 0.5) * w, bottom + 12);
    }
    const title = (axis) => `${grid.axes[axis].name} (${grid.unit})`;
    pen.fillText(title(across), left + (columns * w) / 2, bottom + 30);
    pen.textAlign = "right";
    for (let row = 0; row < rows; row += Math.ceil(32 / h)) {
      pen.fillText(full(grid.coordinate(up, row)), left - 6, bottom - (row + 0.5) * h);
    }
    pen.textAlign = "center";
    pen.rotate(-Math.PI / 2);
    pen.fillText(title(up), (rows * h) / 2 - bottom, Math.max(8, left - 66));
    pen.rotate(Math.PI / 2);
  }
}
