// @ts-check
import { all } from "./dom.js";
import { inputsOf, timeOf } from "./fields.js";
import { isoLocal } from "./words.js";

/** A form that only leads to a page sends no blank field, and its times with their zone. */
export function watchFilters() {
  /** @type {HTMLInputElement[]} */
  const times = all(document, "input[data-time]");
  for (const input of times) {
    // A range of days ends at the midnight after its last day.
    const time = Date.parse(input.dataset["time"] ?? "") - ("lastDay" in input.dataset ? 1 : 0);
    input.defaultValue = Number.isNaN(time) ? "" : isoLocal(time).replace(" ", "T").slice(0, input.type === "date" ? 10 : 16);
  }

  document.addEventListener("submit", (event) => {
    const form = /** @type {HTMLFormElement} */ (event.target);
    if (form.getAttribute("method") !== null || "api" in form.dataset) {
      return;
    }

    event.preventDefault();
    const filled = inputsOf(form).filter((input) => input.value.trim() !== "");
    const query = new URLSearchParams(filled.map((input) => [input.name, input.type.startsWith("date") ? timeOf(input) : input.value.trim()]));
    location.assign(`${form.getAttribute("action") ?? location.pathname}${query.size > 0 ? `?${query}` : ""}`);
  });
}
