// @ts-check
import { make } from "./dom.js";
import { amount, localTime, message, modes, number, t, words } from "./words.js";

const prose = new Set(["cause", "detail", "fault", "note"]);

/** Any answer of the API, for people. @param {unknown} value @param {string} [name] @returns {Node | string} */
export function describe(value, name = "") {
  if (Array.isArray(value)) {
    return describeList(value);
  }

  if (typeof value === "object" && value !== null && !Object.hasOwn(modes, name)) {
    const known = Object.entries(value).filter(([, item]) => item !== null && item !== undefined);
    return known.length === 0 ? t("none") : make("dl", { className: "facts" }, ...known.flatMap(([field, item]) => [make("dt", {}, labelOf(field)), make("dd", {}, describe(item, field))]));
  }

  return textOf(value, name);
}

/** Modes in one line. @param {Record<string, unknown>} settings */
export function settingsOf(settings) {
  return Object.entries(settings).map(([name, value]) => `${labelOf(name)}: ${textOf(value, name)}`).join("; ");
}

/** @param {string} name */
export function labelOf(name) {
  return Object.hasOwn(modes, name) ? modes[name]?.label ?? name : words(name.replace(/(?<=[a-z])(W|Wh|Pct|Seconds|Hz)$/, "")).replace(/^./, (first) => first.toUpperCase());
}

/** @param {Blob} content @param {string} fileName */
export function download(content, fileName) {
  return make("a", { href: URL.createObjectURL(content), download: fileName, className: "button quiet" }, t("Save {0}", fileName));
}

/** @param {unknown} value @param {string} name @returns {string} */
export function textOf(value, name) {
  if (typeof value === "object" && value !== null) {
    return Object.entries(value).map(([field, item]) => `${labelOf(field)} ${textOf(item, field)}`.trim()).join(", ");
  }

  if (typeof value === "number") {
    const unit = unitOf(name);
    return unit ? amount(value, unit) : number(value);
  }

  if (typeof value === "boolean") {
    const [yes, no] = Object.hasOwn(modes, name) ? [t("on"), t("off")] : [t("yes"), t("no")];
    return value ? yes : no;
  }

  if (/^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(String(value))) {
    return localTime(String(value));
  }

  return prose.has(name) ? message(String(value)) : String(value);
}

/** @param {string} name */
function unitOf(name) {
  const endings = { W: "W", Wh: "Wh", VA: "VA", Var: "var", Pct: "%", pct: "%", Seconds: "s", Hz: "Hz" };
  return Object.hasOwn(modes, name) ? modes[name]?.unit : Object.entries(endings).find(([ending]) => name.endsWith(ending))?.[1];
}

/** @param {any[]} items */
function describeList(items) {
  const columns = [...new Set(items.flatMap((item) => (typeof item === "object" ? Object.keys(item).filter((column) => item[column] !== undefined) : [])))];
  if (columns.length === 0) {
    return items.length === 0 ? t("none") : items.join(", ");
  }

  if (columns.length > 5) {
    return make("div", {}, ...items.map((item) => describe(item)));
  }

  const rows = items.map((item) => make("tr", {}, ...columns.map((column) => make("td", {}, describe(item[column] ?? "", column)))));
  return make("table", {}, make("tr", {}, ...columns.map((column) => make("th", {}, labelOf(column)))), ...rows);
}
