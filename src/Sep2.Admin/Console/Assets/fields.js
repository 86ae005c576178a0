// @ts-check
import { all } from "./dom.js";
import { idOf } from "./pickers.js";
import { Problem } from "./problem.js";
import { decimalMark, t } from "./words.js";

/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Input */
/** @typedef {{ [name: string]: any }} Fields */
/** @typedef {{ method: string, path: string, query: URLSearchParams, fields: Fields, file?: Blob }} Filled */

/** The inputs that count. One whose name starts with an underscore only steers the form. @param {HTMLFormElement} form @returns {Input[]} */
export function inputsOf(form) {
  /** @type {Input[]} */
  const named = all(form, "[name]:not([name^=_], :disabled, [type=checkbox]:not(:checked))");
  return named;
}

/** What a form asks of the API. An input's name is the API's field. @param {HTMLFormElement} form @returns {Promise<Filled>} */
export async function read(form) {
  const [method = "", path = ""] = (form.dataset["api"] ?? "").split(" ");
  const [route = "", query] = path.split("?");
  const inputs = inputsOf(form);

  /** @type {Filled} */
  const filled = { method, path: route, query: new URLSearchParams(query), fields: JSON.parse(form.dataset["json"] ?? "{}") };

  // A patch leaves out what was not touched, or an old page would undo what somebody else has changed since.
  // A form in which the record is chosen shows none of its values, so there an empty field is the untouched one.
  const isPatch = method === "PATCH" && !("whole" in form.dataset) && !route.includes("{");
  for (const input of inputs.filter((next) => !isPatch || next.value !== savedValueOf(next))) {
    const companion = inputs.find((other) => other.name === input.dataset["with"]);
    const value = companion?.value.trim() === "" ? undefined : await valueOf(input);
    if (value instanceof Blob) {
      filled.file = value;
    } else if (filled.path.includes(`{${input.name}}`)) {
      filled.path = filled.path.replace(`{${input.name}}`, encodeURIComponent(String(value ?? refuse(input, t("This is required.")))));
    } else if (value !== undefined && "query" in input.dataset) {
      filled.query.set(input.name, String(value));
    } else if (value !== undefined || isPatch) {
      put(filled.fields, input.name, value ?? null);
    }
  }

  return filled;
}

/** A date or a time that was entered in the browser's zone. @param {Input} input */
export function timeOf(input) {
  const time = new Date(input.type === "date" ? `${input.value}T00:00` : input.value);
  if ("lastDay" in input.dataset) {
    time.setDate(time.getDate() + 1);
  }

  return time.toISOString().replace(".000", "");
}

/** The other language's decimal mark is refused, since 1,500 and 1.500 could each mean either. @param {Input} input @param {string} text */
export function numberOf(input, text) {
  const plain = decimalMark === "," ? text.replace(".", "?").replace(",", ".") : text;
  return /^[-+]?(\d+\.?\d*|\.\d+)$/.test(plain)
    ? Number((Number(plain) * Number(input.dataset["scale"] ?? 1)).toPrecision(15))
    : refuse(input, t("“{0}” is no number. Write it like 1234.5, without a comma or a unit.", text));
}

/** @param {Input} input */
export function pointsOf(input) {
  const lines = input.value.trim().split(/\s*\n\s*/).map((line) => line.split(/[\s;]+/));
  return lines.map(([x = "", y = "", excitation]) => ({ x: numberOf(input, x), y: numberOf(input, y), excitation }));
}

/** @param {Fields} fields @param {string} path @param {unknown} value */
export function put(fields, path, value) {
  const [name = "", ...rest] = path.split(".");
  if (rest.length > 0) {
    put((fields[name] ??= /^\d+$/.test(rest[0] ?? "") ? [] : {}), rest.join("."), value);
  } else if (isObject(fields[name]) && isObject(value)) {
    // A field of its own counts for more than the same one in a text of JSON.
    for (const [inner, item] of Object.entries(value).filter(([inner, item]) => !(inner in fields[name]) || isObject(item))) {
      put(fields[name], inner, item);
    }
  } else {
    fields[name] = value;
  }
}

/** @param {unknown} value @returns {value is Fields} */
export function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** @param {Input} input @param {string} detail @returns {never} */
export function refuse(input, detail) {
  throw new Problem(detail, input.name);
}

/** What the server had when it rendered the page, or has taken since. @param {Input} input */
function savedValueOf(input) {
  const rendered = input instanceof HTMLSelectElement ? ([...input.options].find((option) => option.defaultSelected) ?? input.options[0])?.value : input.defaultValue;
  return input.dataset["saved"] ?? rendered;
}

/** @param {Input} input @returns {Promise<unknown>} Undefined where it is empty. */
async function valueOf(input) {
  const [kind, text] = [input.dataset["as"] ?? input.type, input.type === "password" ? input.value : input.value.trim()];
  const list = input.dataset["picker"];
  if (text === "") {
    return emptyValueOf(input, kind);
  }

  switch (kind) {
    case "body":
      return new Blob([await bytesOf(input)]);
    case "file":
      return textOf(new Uint8Array(await bytesOf(input)));
    case "number":
      return numberOf(input, text);
    case "numbers":
      return text.split(/[\s;]+/).map((part) => numberOf(input, part));
    case "points":
      return pointsOf(input);
    case "list":
      return listOf(text, list);
    case "date":
    case "datetime-local":
      return timeOf(input);
    case "json":
      return new Response(text).json().catch(() => refuse(input, t("This is not JSON.")));
    default:
      return list ? idOf(list, text) : text;
  }
}

/** @param {Input} input @param {string} kind */
function emptyValueOf(input, kind) {
  if (kind === "body") {
    refuse(input, t("Choose a file."));
  }

  if (input.required) {
    refuse(input, t("This is required."));
  }

  return input.validity.badInput ? refuse(input, t("Give the date and the time, or neither.")) : undefined;
}

/** A name may hold spaces, and an id never does. @param {string} text @param {string} [list] */
async function listOf(text, list) {
  const parts = text.split(",").map((part) => part.trim()).filter(Boolean);
  const ids = await Promise.all(parts.map((part) => (list ? idOf(list, part) : part)));
  return ids.flatMap((id) => id.split(/\s+/));
}

/** The file is read once, so that what is sent is what was previewed. A browser does not read a file that has changed since it was chosen. @param {Input} input */
async function bytesOf(input) {
  try {
    return await /** @type {File} */ (/** @type {HTMLInputElement} */ (input).files?.[0]).arrayBuffer();
  } catch {
    input.value = "";
    return refuse(input, t("The file has changed since you chose it. Choose it again."));
  }
}

/** Text as it is, and anything else in base64. @param {Uint8Array} bytes */
function textOf(bytes) {
  const text = new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16" : "utf-8").decode(bytes);
  return /[\0-\x08]/.test(text) ? btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")) : text;
}
