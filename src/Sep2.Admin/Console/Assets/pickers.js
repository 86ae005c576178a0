// @ts-check
import { send } from "./api.js";
import { make } from "./dom.js";

/** @typedef {{ id: string, name?: string, description?: string }} Named */

const mostSuggested = 20;
const typingPauseMs = 150;

/** An input with data-picker names a list of the API, and suggests its items by id and by name. */
export function watchPickers() {
  const suggestions = document.body.appendChild(make("datalist", { id: "suggestions" }));
  let timer = 0;

  /** @param {HTMLInputElement} input @param {string} list */
  async function suggest(input, list) {
    // A list of ids is completed at its end.
    const typed = input.value;
    const before = input.dataset["as"] === "list" ? typed.replace(/[^,]*$/, "").replace(/,$/, ", ") : "";
    const found = await search(list, typed.slice(before.trimEnd().length));
    if (document.activeElement === input && input.value === typed) {
      suggestions.replaceChildren(...found.map((item) => make("option", { value: before + item.id, label: nameOf(item) ?? item.id })));
    }
  }

  for (const type of ["focusin", "input"]) {
    document.addEventListener(type, ({ target }) => {
      const list = target instanceof HTMLInputElement ? target.dataset["picker"] : undefined;
      if (target instanceof HTMLInputElement && list) {
        target.setAttribute("list", suggestions.id);
        if (type === "focusin") {
          suggestions.replaceChildren();
        }

        clearTimeout(timer);
        timer = window.setTimeout(() => suggest(target, list), typingPauseMs);
      }
    });
  }
}

/** The id of the one item that has this id or name, or else the text, for the API to refuse. @param {string} list @param {string} text */
export async function idOf(list, text) {
  const found = await search(list, text, 1000);
  const named = found.filter((item) => nameOf(item)?.toLowerCase() === text.toLowerCase());
  return named.length === 1 && !found.some((item) => item.id === text) ? named[0]?.id ?? text : text;
}

/** @param {Named} item */
function nameOf(item) {
  return item.name ?? item.description;
}

/** A failure here only costs the suggestions. @param {string} list @param {string} text @returns {Promise<Named[]>} */
async function search(list, text, limit = mostSuggested) {
  const query = new URLSearchParams({ search: text.trim(), limit: String(limit) });
  return send({ method: "GET", path: `/${list}`, query }).then(({ answer }) => answer.items, () => []);
}
