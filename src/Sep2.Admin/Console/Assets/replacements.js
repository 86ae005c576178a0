// @ts-check
import { send } from "./api.js";
import { describe } from "./describe.js";
import { inputsOf } from "./fields.js";
import { Problem } from "./problem.js";
import { number, t } from "./words.js";

/** @typedef {import("./fields.js").Fields} Fields */
/** @typedef {import("./fields.js").Filled} Filled */

/**
 * A blank form with data-replaces may hit a record that exists, and would wipe whatever was not typed again. The attribute
 * is empty where the route also shows the record, and otherwise names the field by which the route's list knows it.
 * @param {HTMLFormElement} form
 * @param {Filled} filled
 * @returns {Promise<{ field: string, before: string, after: string }[] | null>} Null for a new record.
 */
export async function changesOf(form, filled) {
  const key = form.dataset["replaces"];
  const present = await (key ? findIn(filled.path, key, filled.fields[key]) : find(filled.path));
  if (!present) {
    return null;
  }

  return inputsOf(form)
    .filter((input) => input.name !== key && !form.dataset["api"]?.includes(`{${input.name}}`))
    .map((input) => ({ field: input.dataset["label"] ?? input.name, before: textIn(input, present[input.name]), after: textIn(input, filled.fields[input.name]) }))
    .filter((change) => change.before !== change.after);
}

/** @param {object[]} changes @returns {import("./dialog.js").Question} */
export function replacementOf(changes) {
  return { title: t("This exists already. Replace it?"), lines: [changes.length > 0 ? describe(changes) : t("Nothing changes.")], button: t("Confirm") };
}

/** @param {string} path @returns {Promise<Fields | undefined>} */
async function find(path) {
  try {
    return (await send({ method: "GET", path })).answer;
  } catch (problem) {
    if (problem instanceof Problem && problem.status === 404) {
      return undefined;
    }

    throw problem;
  }
}

/** @param {string} path @param {string} key @param {unknown} value @returns {Promise<Fields | undefined>} */
async function findIn(path, key, value) {
  const query = new URLSearchParams({ limit: "1000" });
  for (;;) {
    /** @type {{ items: Fields[], next: string | null }} */
    const { items, next } = (await send({ method: "GET", path, query })).answer;
    const found = items.find((item) => String(item[key]).toLowerCase() === String(value).toLowerCase());
    if (found || !next) {
      return found;
    }

    query.set("cursor", next);
  }
}

/** A value as this input would show it. An empty one comes with the hint that says what that means. @param {import("./fields.js").Input} input @param {unknown} value */
function textIn(input, value) {
  const plain = value === undefined || value === null || value === false ? "" : [value].flat().join(", ");
  if (input instanceof HTMLSelectElement) {
    return [...input.options].find((option) => option.value === plain)?.text ?? plain;
  }

  if (typeof value === "number") {
    return `${number(value / Number(input.dataset["scale"] ?? 1))} ${input.dataset["unit"] ?? ""}`.trim();
  }

  return plain || `– (${input.closest(".field")?.querySelector("small")?.textContent ?? t("none")})`;
}
