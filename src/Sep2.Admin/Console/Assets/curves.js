// @ts-check
import { all } from "./dom.js";
import { pointsOf, refuse } from "./fields.js";
import { Problem } from "./problem.js";
import { number, t } from "./words.js";

/** @typedef {{ x: number, y: number }} Point */
/** @typedef {{ label: string, isPercent: boolean }} Axis */
/** @typedef {{ x: Axis, y: Axis, isRideThrough: boolean }} Shape */

const [width, height, left, right, top, bottom] = [420, 230, 52, 18, 28, 44];

// No real curve stays below 2 %, and values per unit always do.
const mostPerUnit = 2;

/** Draws a curve beside its form as it is typed. */
export function watchCurveForms() {
  /** @type {HTMLFormElement[]} */
  const forms = all(document, "form[data-curve-form]");
  for (const form of forms) {
    form.addEventListener("input", () => preview(form));
    preview(form);
  }
}

/** The API takes these, since a curve with hysteresis turns back. From a person they are nearly always a slip. @param {HTMLFormElement} form */
export function checkCurve(form) {
  const { input, shape } = partsOf(form);
  const points = pointsOf(input);
  for (const [axis, values] of /** @type {const} */ ([[shape.x, points.map(({ x }) => x)], [shape.y, points.map(({ y }) => y)]])) {
    const largest = Math.max(...values.map(Math.abs));
    if (axis.isPercent && largest > 0 && largest <= mostPerUnit) {
      refuse(input, t("These look like values per unit, but the axis is {0}. Write 106 for 1.06.", axis.label));
    }
  }

  const steps = points.slice(1).map((point, index) => Math.sign(point.x - (points[index]?.x ?? 0)));
  const backwards = shape.isRideThrough ? -(steps.find((step) => step !== 0) ?? 1) : -1;
  if (steps.includes(backwards) && !form.querySelector("[name=_hysteresis]:checked")) {
    refuse(input, t("Point {0} is out of order on the x axis. Sort the points, or tick that the curve turns back.", steps.indexOf(backwards) + 2));
  }
}

/** A curve may turn back or rise straight up, which a chart over time cannot draw. @param {HTMLElement} box @param {Shape} shape @param {Point[]} points */
export function drawCurve(box, shape, points) {
  const [xs, ys] = [scaleOf(points.map(({ x }) => x), left, width - right), scaleOf(points.map(({ y }) => y), height - bottom, top)];
  box.replaceChildren(
    svg("svg", { viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" },
      ...xs.ticks.flatMap((tick) => [svg("line", { x1: xs.at(tick), x2: xs.at(tick), y1: top, y2: height - bottom }), svg("text", { x: xs.at(tick), y: height - bottom + 16, "text-anchor": "middle" }, number(tick))]),
      ...ys.ticks.flatMap((tick) => [svg("line", { x1: left, x2: width - right, y1: ys.at(tick), y2: ys.at(tick) }), svg("text", { x: left - 6, y: ys.at(tick) + 4, "text-anchor": "end" }, number(tick))]),
      svg("text", { x: width - right, y: height - 6, "text-anchor": "end" }, shape.x.label),
      svg("text", { x: 0, y: 13 }, shape.y.label),
      svg("polyline", { points: points.map(({ x, y }) => `${xs.at(x)},${ys.at(y)}`).join(" ") }),
      ...points.map(({ x, y }) => svg("circle", { cx: xs.at(x), cy: ys.at(y), r: 3.5 }))),
  );
}

/** @param {HTMLFormElement} form */
function partsOf(form) {
  const mode = /** @type {HTMLSelectElement} */ (form.querySelector("[name=mode]")).value;
  return { input: /** @type {HTMLTextAreaElement} */ (form.querySelector("[name=points]")), shape: /** @type {Shape} */ (JSON.parse(form.dataset["curveForm"] ?? "")[mode]) };
}

/** @param {HTMLFormElement} form */
function preview(form) {
  const { input, shape } = partsOf(form);
  const [box, units, remark] = [".curve", ".units", ".remark"].map((selector) => /** @type {HTMLElement} */ (form.querySelector(selector)));
  if (!box || !units || !remark) {
    return;
  }

  units.textContent = t("x is {0}, and y is {1}.", shape.x.label, shape.y.label);
  remark.textContent = "";
  box.replaceChildren();
  try {
    if (input.value.trim() !== "") {
      drawCurve(box, shape, pointsOf(input));
      checkCurve(form);
    }
  } catch (problem) {
    remark.textContent = problem instanceof Problem ? problem.message : String(problem);
  }
}

/** @param {number[]} values @param {number} from @param {number} to */
function scaleOf(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const rough = (most - least || Math.abs(most) || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const [first, last] = [Math.floor(least / step), Math.max(Math.ceil(most / step), Math.floor(least / step) + 1)];
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step),
    at: (/** @type {number} */ value) => from + ((value / step - first) / (last - first)) * (to - from),
  };
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string)} children */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
  element.append(...children);
  return element;
}
