// @ts-check
import { amount, isoLocal, language, localTime, t } from "./words.js";

/** @typedef {{ label: string, points: [number, number | null][], style: keyof typeof dashes, stepped: boolean }} Line */
/** @typedef {{ lines: Line[], unit: string }} Chart */
/** @typedef {(number | null | undefined)[]} Column */

/** The vendored library, which comes without its types. @type {any} */
const uPlot = Reflect.get(globalThis, "uPlot");
const dashes = { measured: [], setPoint: [8, 5], limit: [2, 3], envelope: [12, 4, 2, 4], second: [] };
const height = 240;

/** @type {Map<Element, { destroy(): void, redraw(): void, setSize(size: { width: number, height: number }): void }>} */
const plots = new Map();
const resizes = new ResizeObserver((entries) => entries.forEach(({ target }) => plots.get(target)?.setSize({ width: target.clientWidth, height })));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => plots.forEach((plot) => plot.redraw()));

/** @param {HTMLElement} box */
export function drawChart(box) {
  eraseChart(box);
  const { lines, unit } = /** @type {Chart} */ (JSON.parse(box.dataset["chart"] ?? ""));
  const tables = lines.map(({ points }) => [points.map(([time]) => time), points.map(([, value]) => value)]);
  const columns = hold(lines, uPlot.join(tables));
  const axis = { stroke: colour("soft"), grid: { stroke: colour("line"), width: 1 }, ticks: { stroke: colour("line"), width: 1 } };
  const series = lines.map((line, index) => ({
    label: line.label,
    stroke: colour(`chart-${line.style}`),
    width: 2,
    dash: dashes[line.style],
    paths: line.stepped ? uPlot.paths.stepped({ align: 1 }) : undefined,
    points: { show: false, fill: colour(`chart-${line.style}`), filter: () => (line.stepped ? null : loneValuesIn(columns[index + 1] ?? [])) },
    value: (/** @type {unknown} */ _, /** @type {number | null} */ value) => (value == null ? "–" : amount(value, unit)),
  }));

  /** @type {(plot: unknown, ticks: number[]) => string[]} */
  const values = (_, ticks) => ticks.map((tick) => amount(tick, unit));
  const options = {
    width: box.clientWidth,
    height,
    cursor: { drag: { x: false } },
    axes: [{ ...axis, space: 70, values: clockLabels }, { ...axis, size: 76, values }],
    series: [{ label: t("Time"), value: (/** @type {unknown} */ _, /** @type {number | null} */ time) => (time == null ? "–" : localTime(time * 1000)) }, ...series],
  };
  plots.set(box, new uPlot(options, columns, box));
  resizes.observe(box);
}

/** Lets go of the charts that have left the page. */
export function eraseDetachedCharts() {
  [...plots.keys()].filter((box) => !box.isConnected).forEach(eraseChart);
}

/** @param {Element} box */
function eraseChart(box) {
  resizes.unobserve(box);
  plots.get(box)?.destroy();
  plots.delete(box);
}

/** @param {string} name */
function colour(name) {
  return () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** A value between two gaps has no line, so it gets a dot. @param {Column} column */
function loneValuesIn(column) {
  const own = column.flatMap((value, index) => (value === undefined ? [] : [{ value, index }]));
  return own.filter(({ value }, place) => value !== null && own[place - 1]?.value == null && own[place + 1]?.value == null).map(({ index }) => index);
}

/** A command holds until the next, also at the times that only other lines have. @param {Line[]} lines @param {Column[]} columns */
function hold(lines, columns) {
  return columns.map((column, index) => {
    let last = /** @type {number | null} */ (null);
    return lines[index - 1]?.stepped ? column.map((value) => (last = value === undefined ? last : value)) : column;
  });
}

/** @param {unknown} _ @param {number[]} ticks */
function clockLabels(_, ticks) {
  const times = ticks.map((tick) => isoLocal(tick * 1000));
  const hasSeconds = times.some((time) => !time.endsWith(":00"));
  return times.map((time, index) => {
    const day = language === "de" ? `${time.slice(8, 10)}.${time.slice(5, 7)}.` : time.slice(5, 10);
    return time.slice(11, hasSeconds ? 19 : 16) + (time.slice(0, 10) === times[index - 1]?.slice(0, 10) ? "" : `\n${day}`);
  });
}
