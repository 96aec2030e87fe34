// The pit in three dimensions, on a plain canvas so that it needs no graphics driver.
//
// Only faces between rock and open space are drawn, from back to front. On a grid that order is exact: a cell can hide
// another only if it is no further from the viewer along any axis.

/** @typedef {{cell: number[], axis: number, side: number, block: number}} Face */

class Solid {
  /** @param {HTMLCanvasElement} canvas @param {Grid} grid */
  constructor(canvas, grid) {
    Object.assign(this, { canvas, grid, turn: -0.6, tilt: 0.6, faces: [], drawn: [] });
  }

  /**
   * Finds the faces once `stage` is mined: of all the rock less one corner, of the ground left, or of the blocks mined.
   * @param {number} stage @param {"open" | "walls" | "mined"} body
   */
  carve(stage, body) {
    const { grid } = this;
    const minedAt = (x, y, z) => {
      const block = grid.blockAt(x, y, z);
      return block >= 0 && grid.stages[block] <= stage ? block : -1;
    };
    const isSolid = {
      open: (x, y, z) => grid.isRock(x, y, z) && (z < 0 || x <= grid.centre[0] || y >= grid.centre[1]),
      walls: (x, y, z) => grid.isRock(x, y, z) && minedAt(x, y, z) < 0,
      mined: (x, y, z) => minedAt(x, y, z) >= 0,
    }[body];
    this.faces = [];
    for (let y = 0; y < grid.shape[1]; y++) {
      for (let x = 0; x < grid.shape[0]; x++) {
        // A floor one cell thick closes a pit that reaches the bottom of the model.
        for (let z = -1; z < grid.ground[y * grid.shape[0] + x]; z++) {
          if (!isSolid(x, y, z)) continue;
          for (let face = 0; face < 6; face++) {
            const axis = face >> 1, side = face & 1 ? 1 : -1;
            const nx = x + (axis === 0) * side, ny = y + (axis === 1) * side, nz = z + (axis === 2) * side;
            if (isSolid(nx, ny, nz)) continue;
            // A wall takes the colour of the block whose mining laid it bare.
            const block = body === "walls" ? minedAt(nx, ny, nz) : minedAt(x, y, z);
            this.faces.push({ cell: [x, y, z], axis, side, block });
          }
        }
      }
    }
  }

  rotate(/** @type {number} */ turn, /** @type {number} */ tilt) {
    this.turn += turn;
    this.tilt = Math.max(-1.5, Math.min(1.55, this.tilt + tilt));
  }

  /** @param {Colouring} colouring */
  draw(colouring) {
    const [pen, width, height] = cleared(this.canvas);
    const { shape, size, axes } = this.grid;
    const [ct, st, ce, se] = [Math.cos(this.turn), Math.sin(this.turn), Math.cos(this.tilt), Math.sin(this.tilt)];
    // Where a unit along each axis goes on the screen, and how far towards the viewer.
    const units = [[ct, -st * se], [-st, -ct * se], [0, -ce]];
    const towards = [-st * ce, -ct * ce, se].map((part) => (part < 0 ? -1 : 1));
    const extent = (screen) => units.reduce((sum, unit, axis) => sum + Math.abs(unit[screen]) * shape[axis] * size[axis], 0);
    const scale = 0.95 * Math.min(width / extent(0), height / extent(1));
    const steps = (this.steps = units.map((unit, axis) => unit.map((part) => part * size[axis] * scale)));
    const project = (face, screen) =>
      steps.reduce((sum, step, axis) => sum + step[screen] * (face.cell[axis] + 0.5 + ((axis === face.axis) * face.side - shape[axis]) / 2), 0);

    const depth = ({ cell }) => cell[0] * towards[0] + cell[1] * towards[1] + cell[2] * towards[2];
    const visible = this.faces.filter(({ axis, side }) => side === towards[axis]).sort((a, b) => depth(a) - depth(b));
    this.drawn = visible.map((face) => ({ face, x: width / 2 + project(face, 0), y: height / 2 + project(face, 1) }));
    const inks = [0.74, 0.87, 1].map((light) => [[214, 208, 197], ...colouring.colours].map((colour) => css(colour, light)));
    // Faces overlap by a fraction of a pixel, which hides the seams.
    const halves = steps.map((step) => step.map((part) => part * (0.5 + 0.35 / Math.max(Math.hypot(...step), 0.5))));
    for (const { face, x, y } of this.drawn) {
      const [a, b] = [halves[(face.axis + 1) % 3], halves[(face.axis + 2) % 3]];
      pen.fillStyle = inks[face.axis][face.block < 0 ? 0 : 1 + colouring.of(face.block)];
      pen.beginPath();
      pen.moveTo(x - a[0] - b[0], y - a[1] - b[1]);
      pen.lineTo(x + a[0] - b[0], y + a[1] - b[1]);
      pen.lineTo(x + a[0] + b[0], y + a[1] + b[1]);
      pen.lineTo(x - a[0] + b[0], y - a[1] + b[1]);
      pen.fill();
    }
    pen.fillStyle = pen.strokeStyle = INK;
    units.forEach(([dx, dy], axis) => {
      const reach = (length) => [46 + dx * length * Math.sign(axes[axis].step), height - 46 + dy * length * Math.sign(axes[axis].step)];
      pen.beginPath();
      pen.moveTo(...reach(0));
      pen.lineTo(...reach(28));
      pen.stroke();
      pen.fillText(axes[axis].name, ...reach(39));
    });
  }

  /** The block drawn at a point of the canvas, or -1. @returns {number} */
  blockAt(/** @type {number} */ px, /** @type {number} */ py) {
    const covers = ({ face, x, y }) => {
      const [a, b] = [this.steps[(face.axis + 1) % 3], this.steps[(face.axis + 2) % 3]];
      const half = Math.abs(a[0] * b[1] - a[1] * b[0]) / 2;
      return [a, b].every((edge) => Math.abs((px - x) * edge[1] - (py - y) * edge[0]) < half);
    };
    return this.drawn.findLast(covers)?.face.block ?? -1;
  }
}
