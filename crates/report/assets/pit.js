// The data of `src/html/view.rs`, and the controls of its two views.

/** @typedef {{name: string, colours: Rgb[], of: (block: number) => number, keys: (string | string[])[]}} Colouring */

const NO_FIGURE = "#808080";

class Grid {
  /** @param {object} data */
  constructor(data) {
    Object.assign(this, data);
    this.names = this.axes.map(({ name }) => name);
    if (this.turn) [90, 0].forEach((azimuth, axis) => (this.axes[axis].name = `azimuth ${full((azimuth + this.turn + 360) % 360)}°`));
    this.blocks = new Int32Array(this.shape[0] * this.shape[1] * this.shape[2]).fill(-1);
    this.cells.forEach((cell, block) => (this.blocks[cell] = block));
    // Cuts start through the middle of the first stage, where they meet the most stages.
    [this.first, this.last] = [Math.min, Math.max].map((pick) => this.stages.reduce((a, b) => pick(a, b)));
    const earliest = this.stages.flatMap((stage, block) => (stage === this.first ? [this.cellOf(block)] : []));
    this.centre = [0, 1, 2].map((axis) => Int32Array.from(earliest, (cell) => cell[axis]).sort()[earliest.length >> 1]);
  }

  /** @type {(x: number, y: number, z: number) => boolean} */
  isRock(x, y, z) {
    const nx = this.shape[0], height = x >= 0 && x < nx ? this.ground[y * nx + x] : 0;
    return height > 0 && z >= -1 && z < height;
  }

  /** @type {(x: number, y: number, z: number) => number} */
  blockAt(x, y, z) {
    return z >= 0 && this.isRock(x, y, z) ? this.blocks[(z * this.shape[1] + y) * this.shape[0] + x] : -1;
  }

  /** @type {(block: number) => number[]} */
  cellOf(block) {
    const [cell, [nx, ny]] = [this.cells[block], this.shape];
    return [cell % nx, Math.floor(cell / nx) % ny, Math.floor(cell / nx / ny)];
  }

  /** @type {(axis: number, cell: number) => number} */
  along(axis, cell) {
    return this.axes[axis].first + cell * this.axes[axis].step;
  }

  /** On a turned grid, x and y are lengths from the view's corner. @type {(axis: number, cell: number) => number} */
  coordinate(axis, cell) {
    return this.along(axis, cell) - (this.turn && axis < 2 ? this.axes[axis].first : 0);
  }

  /** @type {(stage: number) => string} */
  nameOf(stage) {
    return this.stageNames?.[stage] ?? String(stage);
  }

  /** @type {(block: number) => string} */
  describe(block) {
    const [u, v, z] = this.cellOf(block).map((cell, axis) => this.along(axis, cell));
    const [sine, cosine] = [Math.sin, Math.cos].map((of) => of((this.turn * Math.PI) / 180));
    const place = [u * cosine + v * sine, v * cosine - u * sine, z].map((value, axis) => `${this.names[axis]} ${full(value)}`);
    const lines = [`Block ${this.ids[block]}`, place.join(", "), `${this.stageName} ${this.nameOf(this.stages[block])}`];
    if (this.phases) lines[2] = `phase ${this.phases[block]}, ${lines[2]}`;
    if (this.pits) lines[0] += ` of ${this.pits.names[this.pits.of[block]] ?? "no pit"}`;
    if (this.routes) {
      const share = Math.round(100 * this.routes.fractions[block]);
      lines[2] += `, ${share < 100 ? `${share} % ` : ""}to ${this.routes.names[this.routes.destinations[block]]}`;
    }
    return [...lines, `${full(this.tonnes[block])} t`, ...this.grades.map(({ name, values }) => `${name}: ${values[block] ?? "none"}`)].join("\n");
  }

  /** @returns {Colouring[]} */
  colourings() {
    const ramp = (name, values, stops, top) => {
      const sorted = Float64Array.from(values.filter((value) => value !== null)).sort();
      const [low, high] = [sorted[0], sorted[Math.floor(top * (sorted.length - 1))] || sorted.at(-1)];
      // A block without a figure takes the colour after the ramp's.
      const of = (block) => (values[block] === null ? 64 : Math.min(63, Math.round((63 * (values[block] - low)) / (high - low || 1))));
      const label = values === this.stages ? (stage) => this.nameOf(stage) : brief;
      const keys = sorted.length ? [label(low), stops, label(high) + (high < sorted.at(-1) ? " or more" : "")] : [];
      if (sorted.length < values.length) keys.push([NO_FIGURE], "none");
      return { name, colours: [...Array.from({ length: 64 }, (_, level) => along(stops, level / 63)), rgb(NO_FIGURE)], of, keys };
    };
    const byRoute = ({ names, destinations }) => ({
      name: "destination",
      colours: names.map((_, at) => rgb(paletteColour(at))),
      of: (block) => destinations[block],
      keys: names.flatMap((name, at) => [[paletteColour(at)], name]),
    });
    const byPit = ({ names, of }) => ({
      name: "pit",
      colours: [...names.map((_, at) => rgb(paletteColour(at + 1))), rgb(NO_FIGURE)],
      of: (block) => of[block] ?? names.length,
      keys: names.flatMap((name, at) => [[paletteColour(at + 1)], name]),
    });
    const byPhase = (phases) => {
      const numbers = [...new Set(phases)].sort((a, b) => a - b);
      return {
        name: "phase",
        colours: numbers.map((_, at) => rgb(paletteColour(at + 1))),
        of: (block) => numbers.indexOf(phases[block]),
        keys: numbers.flatMap((number, at) => [[paletteColour(at + 1)], `phase ${number}`]),
      };
    };
    const byStage = this.stageName === "phase" ? byPhase(this.stages) : ramp(this.stageName, this.stages, RAMPS.stage, 1);
    // A few rich blocks would otherwise leave all the others in one shade.
    const grades = this.grades.map(({ name, values }) => ramp(name, values, RAMPS.grade, 0.98));
    return [...(this.phases ? [byPhase(this.phases)] : []), byStage, ...(this.pits ? [byPit(this.pits)] : []), ...(this.routes ? [byRoute(this.routes)] : []), ...grades];
  }
}

/** A legend's word, or its patch of one colour or several. @type {(key: string | string[]) => HTMLElement} */
function legendKey(key) {
  if (typeof key === "string") return Object.assign(document.createElement("span"), { textContent: key });
  const patch = Object.assign(document.createElement("i"), { className: key.length > 1 ? "ramp" : "" });
  patch.style.background = key.length > 1 ? `linear-gradient(to right, ${key})` : key[0];
  return patch;
}

/** @param {Grid} grid */
function showPit(grid) {
  const element = (id) => document.getElementById(id);
  const [stage, colour, body, cut, position, tip] = ["stage", "colour", "body", "cut", "position", "tip"].map(element);
  const [solid, slice, colourings] = [new Solid(element("solid"), grid), new Slice(element("slice"), grid), grid.colourings()];
  colour.replaceChildren(...colourings.map(({ name }, at) => new Option(name, at)));
  cut.replaceChildren(new Option("Bench plan", 2), ...[1, 0].map((axis) => new Option(`Section across ${grid.axes[axis].name}`, axis)));
  cut.value = grid.shape[1] > 1 ? 2 : 1;
  Object.assign(stage, { min: grid.first, max: grid.last, value: grid.last });
  element("pit-stride").textContent = grid.stride > 1 ? ` It is large, so one block in ${grid.stride} is shown along each axis.` : "";

  const drawSolid = () => solid.draw(colourings[colour.value]);
  const drawSlice = () => {
    element("position-label").textContent = `${grid.axes[cut.value].name} = ${full(grid.coordinate(cut.value, position.value))}`;
    slice.draw(Number(cut.value), Number(position.value), Number(stage.value), colourings[colour.value]);
  };
  const draw = () => {
    element("legend").replaceChildren(...colourings[colour.value].keys.map(legendKey));
    drawSolid();
    drawSlice();
  };
  const carve = () => {
    element("stage-label").textContent = `Up to ${grid.stageName} ${grid.nameOf(stage.value)}`;
    solid.carve(Number(stage.value), body.value);
    draw();
  };
  const centreCut = () => {
    Object.assign(position, { max: grid.shape[cut.value] - 1, value: grid.centre[cut.value] });
    drawSlice();
  };
  stage.oninput = body.oninput = carve;
  colour.oninput = window.onresize = draw;
  cut.oninput = centreCut;
  position.oninput = drawSlice;

  const tell = (text, x, y) => {
    Object.assign(tip, { hidden: !text, textContent: text });
    tip.style.left = `${Math.min(x + 14, innerWidth - tip.offsetWidth - 20)}px`;
    tip.style.top = `${Math.min(y + 14, innerHeight - tip.offsetHeight - 4)}px`;
  };
  // A finger leaves as soon as it has tapped, so its block's figures stay until the next touch.
  document.onpointerdown = slice.canvas.onblur = () => (tip.hidden = true);
  slice.canvas.onkeydown = (event) => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1], Enter: [0, 0] }[event.key];
    if (!step) return;
    event.preventDefault();
    const [[block, x, y], { left, top }] = [slice.step(...step), slice.canvas.getBoundingClientRect()];
    tell(block < 0 ? "No block is mined here" : grid.describe(block), left + x, top + y);
  };

  let held = null;
  for (const view of [solid, slice]) {
    view.canvas.onpointerleave = (event) => (tip.hidden ||= event.pointerType !== "touch");
    view.canvas.onpointermove = view.canvas.onclick = (event) => {
      const isTurning = view === solid && held && event.buttons;
      const block = isTurning ? -1 : view.blockAt(event.offsetX, event.offsetY);
      tell(block < 0 ? "" : grid.describe(block), event.clientX, event.clientY);
      if (isTurning) {
        solid.rotate((event.clientX - held.clientX) / 150, (event.clientY - held.clientY) / 150);
        drawSolid();
      }
      held = isTurning ? event : null;
    };
  }
  solid.canvas.onpointerdown = (event) => solid.canvas.setPointerCapture((held = event).pointerId);
  solid.canvas.onkeydown = (event) => {
    const step = { ArrowLeft: [-0.15, 0], ArrowRight: [0.15, 0], ArrowUp: [0, -0.1], ArrowDown: [0, 0.1] }[event.key];
    if (!step) return;
    event.preventDefault();
    solid.rotate(...step);
    drawSolid();
  };
  centreCut();
  carve();
}

/** Shows the first of the page's views, and lets the reader choose among them if there are several. */
function showViews() {
  const grids = Array.from(document.querySelectorAll(".pit-data"), (data) => new Grid(JSON.parse(data.textContent)));
  const area = document.getElementById("area");
  if (area) {
    area.append(...grids.map(({ title }, at) => new Option(title, at)));
    area.oninput = () => showPit(grids[area.value]);
  }
  if (grids.length) showPit(grids[0]);
}

showViews();
