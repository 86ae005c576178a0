// @ts-check
import { make } from "./dom.js";
import { t } from "./words.js";

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {(string | Node | false)[]} lines
 * @property {string} [button] Without it, there is only the way back.
 * @property {string} [pledge] A sentence that must be ticked first, for what is grave or cannot be undone.
 */

/** Enter and Escape both go back, so that nothing is sent by a slip. @param {Question} question @returns {Promise<boolean>} */
export function ask({ title, lines, button, pledge }) {
  const back = make("button", { className: "quiet", autofocus: true, formNoValidate: true }, t("Back"));
  const form = make("form", { method: "dialog" }, make("div", { className: "actions" }, back));
  if (button) {
    back.after(make("button", { value: "yes", className: pledge ? "grave" : "" }, button));
  }

  if (pledge) {
    form.prepend(make("label", { className: "choice" }, make("input", { type: "checkbox", required: true }), pledge));
  }

  const dialog = make("dialog", { ariaLabel: title }, make("h2", {}, title));
  for (const line of lines) {
    if (line !== false) {
      dialog.append(make("div", {}, line));
    }
  }

  dialog.append(form);
  document.body.append(dialog);
  dialog.showModal();
  dialog.scrollTop = 0;
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}
