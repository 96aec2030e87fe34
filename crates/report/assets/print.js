// Paper cannot scroll. So a wide table is printed in parts, each of which starts with the table's first column.

/** The characters of a table that fit across A4 or Letter, at the size that `page.css` prints them in. */
const PAGE_WIDTH = 118;
/** The padding of a cell, in characters, and the width at which words wrap. */
const [PADDING, WRAPPED] = [2, 28];

/** @type {(table: HTMLTableElement, column: number) => number} */
function printedWidth(table, column) {
  const [head, ...cells] = Array.from(table.rows, (row) => row.cells[column]?.textContent ?? "");
  const longest = (texts) => texts.reduce((most, text) => Math.max(most, text.length), 0);
  // A head is bold, and wraps between its words.
  return PADDING + Math.min(WRAPPED, Math.max(1.15 * longest(head.split(" ")), longest(cells), 4));
}

/** The columns of each part. @type {(table: HTMLTableElement) => number[][]} */
function partsOf(table) {
  const [first, ...widths] = Array.from(table.rows[0].cells, (_, column) => printedWidth(table, column));
  const parts = [[0]];
  let left = PAGE_WIDTH - first;
  widths.forEach((width, at) => {
    if (width > left) {
      parts.push([0]);
      left = PAGE_WIDTH - first;
    }
    parts.at(-1).push(at + 1);
    left -= width;
  });
  return parts;
}

function prepareForPaper() {
  for (const holder of document.querySelectorAll(".table:not(.parted)")) {
    const whole = holder.querySelector("table");
    holder.classList.add("parted");
    for (const columns of partsOf(whole)) {
      const part = whole.cloneNode(true);
      part.classList.add("part");
      for (const row of part.rows) row.replaceChildren(...columns.map((column) => row.cells[column]).filter(Boolean));
      holder.append(part);
    }
  }
}

addEventListener("beforeprint", prepareForPaper);
matchMedia("print").addEventListener("change", prepareForPaper);
