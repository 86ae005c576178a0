// @ts-check
import catalogue from "./catalogue.js";

export const { language, modes } = catalogue;
export const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
export const decimalMark = language === "de" ? "," : ".";

const patterns = Object.entries(catalogue.messages).map(([english, translated]) => ({
  pattern: new RegExp(`^${english.replace(/[.*+?^$()|[\]\\]/g, "\\$&").replace(/\{\d\}/g, "(.+?)")}$`),
  translated,
}));

/** Translates a literal text, and fills its placeholders. @param {string} english @param {...unknown} values */
export function t(english, ...values) {
  return fill(Object.hasOwn(catalogue.texts, english) ? catalogue.texts[english] ?? english : english, values);
}

/** A name from the API, such as notAfter. @param {string} camelCase */
export function words(camelCase) {
  return t(camelCase.replace(/[A-Z]/g, (start) => ` ${start.toLowerCase()}`));
}

/** @param {number} count @param {string} one @param {string} many Both are translated, with a placeholder for the number. */
export function counted(count, one, many) {
  return fill(count === 1 ? one : many, [number(count)]);
}

/** @param {number} count */
export function deviceCount(count) {
  return counted(count, t("{0} device"), t("{0} devices"));
}

/** @param {number} value */
export function number(value) {
  return (value + 0).toLocaleString(language, { maximumFractionDigits: 4 });
}

/** @param {number} value @param {string} unit */
export function amount(value, unit) {
  const size = ["W", "var", "VA", "Wh"].includes(unit) ? Math.abs(value) : 0;
  const [scale, prefix] = size >= 1e6 ? [1e6, "M"] : size >= 1e3 ? [1e3, "k"] : [1, ""];
  return `${number(Number((value / scale).toFixed(3)))}\u00a0${prefix}${unit}`.trim();
}

/** A time in the browser's zone, as 2030-01-31 12:00:00. Swedish is the locale that spells it so. @param {string | number} time */
export function isoLocal(time) {
  return new Date(time).toLocaleString("sv-SE");
}

/** @param {string | number} time */
export function localTime(time) {
  if (new Date(time).getUTCFullYear() >= 9999) {
    return t("never");
  }

  return language === "de" ? isoLocal(time).replace(/^(\d+)-(\d\d)-(\d\d)/, "$3.$2.$1") : isoLocal(time);
}

/** @param {string} text */
export function withLocalTimes(text) {
  return text.replace(/\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?Z/g, (time) => localTime(time.replace(" ", "T")));
}

/** A cause or a refusal from the server, with the console's names, units and times. @param {string} english */
export function message(english) {
  return withLocalTimes(translate(english))
    .replace(/\b([a-z]+[A-Z]\w*)=(-?\d+(?:\.\d+)?)\b/g, (text, name, value) => (Object.hasOwn(modes, name) ? `${name} ${amount(Number(value), modes[name]?.unit ?? "")}` : text))
    .replace(/(?<![\w'.,])(-?\d+(?:\.\d+)?) (W|var)\b/g, (_, value, unit) => amount(Number(value), unit))
    .replace(/(?<![\w'"-])(?:modes\.)?([a-z]+[A-Z]\w*)(?![\w'"-])/g, (text, name) => (Object.hasOwn(modes, name) ? `“${modes[name]?.label}”` : text));
}

/** A message that the catalogue lacks stays English. @param {string} english */
function translate(english) {
  for (const { pattern, translated } of patterns) {
    const match = pattern.exec(english);
    if (match) {
      return fill(translated, match.slice(1));
    }
  }

  return english;
}

/** @param {string} text @param {unknown[]} values */
function fill(text, values) {
  return values.length === 0 ? text : text.replace(/\{(\d)\}/g, (_, index) => String(values[index]));
}
