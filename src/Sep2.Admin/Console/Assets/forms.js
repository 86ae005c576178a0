// @ts-check
import { send } from "./api.js";
import { checkCurve } from "./curves.js";
import { ask } from "./dialog.js";
import { all } from "./dom.js";
import { noteSaved, patchBetween, requireUnchanged, shownIn } from "./edits.js";
import { inputsOf, read } from "./fields.js";
import { clearOutcome, showRefusal, showResult } from "./outcomes.js";
import { previews, replacementOfDefault } from "./previews.js";
import { Problem } from "./problem.js";
import { changesOf, replacementOf } from "./replacements.js";
import { t } from "./words.js";

/** Sends the forms that name a route to the API. A refusal leaves the form as it was typed. @param {() => Promise<void>} refresh */
export function watchForms(refresh) {
  // The second half of a double click would repeat an action, or confirm a question that the first half has opened.
  document.addEventListener("click", (event) => {
    if (event.detail > 1 && event.target instanceof HTMLButtonElement) {
      event.preventDefault();
    }
  });
  document.addEventListener("change", showChosenParts);
  showChosenParts();
  document.addEventListener("submit", async (event) => {
    const form = /** @type {HTMLFormElement} */ (event.target);
    if (!("api" in form.dataset)) {
      return;
    }

    event.preventDefault();
    if (form.hasAttribute("aria-busy")) {
      return;
    }

    clearOutcome(form);
    form.setAttribute("aria-busy", "true");
    const isDone = await submit(form).catch((problem) => showRefusal(form, problem));
    form.removeAttribute("aria-busy");
    if (isDone) {
      await refresh();
    }

    // The button may have gone with what it ended, and the keyboard would start again at the top.
    if (isDone && document.activeElement === document.body) {
      document.getElementById("main")?.focus({ preventScroll: true });
    }
  });
}

/** A part with data-when="NAME=VALUE" counts only while that choice is made. */
function showChosenParts() {
  /** @type {HTMLFieldSetElement[]} */
  const parts = all(document, "fieldset[data-when]");
  for (const part of parts) {
    const [name = "", value] = (part.dataset["when"] ?? "").split("=");
    const choice = /** @type {RadioNodeList | null | undefined} */ (part.form?.elements.namedItem(name));
    part.hidden = part.disabled = choice?.value !== value;
  }
}

/** @param {HTMLFormElement} form @returns {Promise<boolean>} Whether the page should look again. */
async function submit(form) {
  const typed = new Map(inputsOf(form).map((input) => [input, input.value]));
  const { whole, first, then } = form.dataset;
  const filled = await read(form);
  if (whole) {
    filled.fields = patchBetween({ [whole]: shownIn(form)[whole] }, filled.fields);
  }

  if ("curveForm" in form.dataset) {
    checkCurve(form);
  }

  const version = "shown" in form.dataset ? await requireUnchanged(form, filled) : null;
  const hasBody = filled.method !== "GET" && filled.method !== "DELETE";
  const call = { ...filled, body: filled.file ?? (hasBody ? JSON.stringify(filled.fields) : null) };
  const changes = "replaces" in form.dataset ? await changesOf(form, filled) : null;
  const question = changes ? replacementOf(changes) : await questionOf(form, call);
  if (question && !(await ask(question))) {
    return false;
  }

  if (changes && JSON.stringify(changes) !== JSON.stringify(await changesOf(form, filled))) {
    throw new Problem(t("Somebody has changed this since the page was opened, so nothing was saved. Reload the page, and decide anew."));
  }

  if (first) {
    await send({ method: "POST", path: first });
  }

  const { answer } = await send({ ...call, version });
  if ("shown" in form.dataset) {
    noteSaved(form, filled, answer);
  }

  typed.forEach((value, input) => (input.dataset["saved"] = value));
  if (then) {
    // The form stays busy until the next page is there, so that it is not sent again.
    location.assign(then.replace("{id}", encodeURIComponent(answer?.id)));
    return new Promise(() => {});
  }

  showResult(form, answer, filled.fields);
  return true;
}

/** @param {HTMLFormElement} form @param {import("./fields.js").Filled & import("./api.js").Call} call @returns {Promise<import("./dialog.js").Question | null>} */
async function questionOf(form, call) {
  const { preview, confirm, pledge } = form.dataset;
  if (preview === "default") {
    return replacementOfDefault(shownIn(form)["modes"], call.fields["modes"]);
  }

  if (preview) {
    const { answer } = await send({ ...call, query: new URLSearchParams([...call.query, ["dryRun", "true"]]) });
    return previews[/** @type {keyof typeof previews} */ (preview)](answer);
  }

  return confirm ? { title: confirm, lines: [], button: t("Confirm"), pledge } : null;
}
