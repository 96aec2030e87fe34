// Draws each chart of `src/html/chart.rs` with Chart.js.

/** @typedef {{name: string, mark: string, colour: number, is_right: boolean, values: (number | null)[]}} Series */
/** @typedef {{x_label: string, y_label: string, right_label: string | null, x: number[], x_names: string[] | null, is_scale: boolean, is_sideways: boolean, series: Series[]}} ChartData */

/** @type {(chart: ChartData, series: Series, at: number) => object} */
function dataset(chart, { name, mark, colour, is_right, values }, at) {
  const ink = paletteColour(colour);
  // A stack of its own keeps a line from being piled on the bars.
  const line = { type: "line", stack: `line ${at}`, borderColor: ink, backgroundColor: ink, borderWidth: 2, pointRadius: 0, clip: false };
  const limit = { ...line, stepped: "middle", borderColor: INK, backgroundColor: "#fff", borderWidth: 1.5, pointStyle: "line", pointRadius: values.length > 1 ? 0 : 30 };
  const band = { ...line, borderWidth: 0, backgroundColor: `${ink}44`, order: 2 };
  const styles = {
    bars: { type: "bar", stack: chart.is_sideways ? `bars ${at}` : "bars", backgroundColor: ink, order: 1, categoryPercentage: 0.92 },
    line: { ...line, pointRadius: values.length > 30 ? 0 : 3, pointStyle: ["circle", "rect", "triangle"][at % 3] },
    points: { ...line, showLine: false, pointRadius: 3, borderWidth: 0, backgroundColor: `${ink}99` },
    steps: { ...line, stepped: true, pointRadius: values.length > 1 ? 0 : 3 },
    maximum: { ...limit, borderDash: [7, 4] },
    minimum: { ...limit, borderDash: [2, 3] },
    band_from: { ...band, isUnlisted: true },
    band_to: { ...band, fill: "-1" },
  };
  return { label: name, yAxisID: is_right ? "right" : "y", data: chart.is_scale ? values.map((y, point) => ({ x: chart.x[point], y })) : values, ...styles[mark] };
}

for (const data of document.querySelectorAll(".chart-data")) {
  /** @type {ChartData} */
  const chart = JSON.parse(data.textContent);
  const title = (text) => ({ display: text !== "", text });
  const ticks = { callback: brief, maxTicksLimit: 7 };
  const slots = { type: "category", offset: true, grid: { display: false }, ticks: { maxRotation: 0, autoSkipPadding: 10 } };
  const along = { title: title(chart.x_label), ...(chart.is_scale ? { type: "linear", ticks } : slots) };
  const values = { type: "linear", title: title(chart.y_label), ticks, beginAtZero: chart.series.some(({ mark }) => mark === "bars") };
  const right = chart.right_label && { right: { ...values, position: "right", title: title(chart.right_label), beginAtZero: true, grid: { display: false } } };
  Chart.defaults.color = "#434b55";
  new Chart(data.parentElement.querySelector("canvas"), {
    type: "line",
    data: { labels: chart.is_scale ? [] : (chart.x_names ?? chart.x.map(brief)), datasets: chart.series.map((series, at) => dataset(chart, series, at)) },
    options: {
      animation: false,
      maintainAspectRatio: false,
      indexAxis: chart.is_sideways ? "y" : "x",
      interaction: { mode: "index", intersect: false, axis: chart.is_sideways ? "y" : "x" },
      scales: chart.is_sideways ? { x: values, y: { ...along, ticks: { autoSkip: false } } } : { x: along, y: values, ...right },
      plugins: {
        legend: { labels: { boxWidth: 18, boxHeight: 8, filter: (item, all) => !all.datasets[item.datasetIndex].isUnlisted } },
      },
    },
  });
}
