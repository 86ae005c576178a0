// @ts-check
import { send } from "./api.js";
import { describe } from "./describe.js";
import { isObject, put } from "./fields.js";
import { Problem } from "./problem.js";
import { t } from "./words.js";

/** @typedef {import("./fields.js").Fields} Fields */

/** A form that edits a record has that record in data-shown, as the API gave it when the page was opened. @param {HTMLFormElement} form @returns {Fields} */
export function shownIn(form) {
  return JSON.parse(form.dataset["shown"] ?? "{}");
}

/**
 * Refuses to overwrite what somebody else has changed since the page was opened.
 * @param {HTMLFormElement} form
 * @param {import("./fields.js").Filled} filled
 * @returns {Promise<string | null>} The version that the change must still find.
 */
export async function requireUnchanged(form, filled) {
  const { answer: current, version } = await send({ method: "GET", path: filled.path });
  const shown = shownIn(form);
  const changed = writtenBy(filled).filter((path) => JSON.stringify(at(shown, path)) !== JSON.stringify(at(current, path)));
  if (changed.length > 0) {
    const present = Object.fromEntries(changed.map((path) => [path.split(".").at(-1), at(current, path) ?? t("none")]));
    const detail = t("Somebody has changed this since the page was opened, so nothing was saved. Reload the page, and decide anew.");
    throw Object.assign(new Problem(detail), { present: describe(present) });
  }

  return version;
}

/** @param {HTMLFormElement} form @param {import("./fields.js").Filled} filled @param {Fields} saved */
export function noteSaved(form, filled, saved) {
  const shown = shownIn(form);
  for (const path of writtenBy(filled)) {
    put(shown, path, undefined);
    put(shown, path, at(saved, path));
  }

  form.dataset["shown"] = JSON.stringify(shown);
}

/** The JSON merge patch that turns one object into another. @param {Fields} before @param {Fields} after @returns {Fields} */
export function patchBetween(before, after) {
  const names = [...new Set([...Object.keys(before), ...Object.keys(after)])];
  const differing = names.filter((name) => JSON.stringify(before[name]) !== JSON.stringify(after[name]));
  return Object.fromEntries(differing.map((name) => [name, isObject(before[name]) && isObject(after[name]) ? patchBetween(before[name], after[name]) : after[name] ?? null]));
}

/** @param {import("./fields.js").Filled} filled */
function writtenBy({ method, fields }) {
  return method === "PATCH" ? leavesOf(fields) : Object.keys(fields);
}

/** @param {Fields} fields @returns {string[]} */
function leavesOf(fields) {
  return Object.entries(fields).flatMap(([name, value]) => (isObject(value) ? leavesOf(value).map((leaf) => `${name}.${leaf}`) : [name]));
}

/** @param {Fields} fields @param {string} path */
function at(fields, path) {
  return path.split(".").reduce((inner, name) => inner?.[name], fields);
}
