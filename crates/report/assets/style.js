// Colours and numbers. The palettes stay distinct under the common kinds of colour blindness.

/** @typedef {number[]} Rgb */

/** Okabe and Ito's colours, after a grey for waste. */
const PALETTE = ["#8c8c8c", "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"];
/** Stops along viridis and magma. */
const RAMPS = { stage: ["#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"], grade: ["#1d1147", "#721f81", "#cd4071", "#fd9668", "#fcfdbf"] };
const INK = "#1c2128";

/** @type {(colour: number) => string} */
const paletteColour = (colour) => PALETTE[colour === 0 ? 0 : 1 + ((colour - 1) % (PALETTE.length - 1))];
/** @type {(hex: string) => Rgb} */
const rgb = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
/** @type {(colour: Rgb, light?: number) => string} */
const css = (colour, light = 1) => `rgb(${colour.map((part) => Math.round(part * light))})`;

/** @type {(stops: string[], share: number) => Rgb} */
function along(stops, share) {
  const at = Math.min(Math.floor(share * (stops.length - 1)), stops.length - 2);
  const [from, to, rest] = [rgb(stops[at]), rgb(stops[at + 1]), share * (stops.length - 1) - at];
  return from.map((part, channel) => part + rest * (to[channel] - part));
}

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 5 }).format;
const full = new Intl.NumberFormat("en", { maximumSignificantDigits: 10 }).format;
/** @type {(number: number) => string} */
const brief = (number) => (Math.abs(number) < 1e5 ? full(Number(number.toPrecision(5))) : compact(number));

/**
 * Clears a canvas at the screen's resolution, and returns its context and its size on the page.
 * @type {(canvas: HTMLCanvasElement) => [CanvasRenderingContext2D, number, number]}
 */
function cleared(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  return [pen, width, height];
}
