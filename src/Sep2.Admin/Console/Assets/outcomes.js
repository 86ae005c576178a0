// @ts-check
import { describe, download } from "./describe.js";
import { ask } from "./dialog.js";
import { all, make } from "./dom.js";
import { inputsOf } from "./fields.js";
import { counted, localTime, message, number, t } from "./words.js";

/** @typedef {import("./fields.js").Input} Input */

const fileEndings = { certificate: "crt", key: "key", request: "csr", crl: "crl" };

/** A secret that is shown once stays until the page is left. @param {HTMLFormElement} form */
export function clearOutcome(form) {
  all(form, ".outcome:not(.kept)").forEach((outcome) => outcome.remove());
  for (const input of all(form, "[aria-invalid]")) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
  }
}

/** @param {HTMLFormElement} form @param {any} answer @param {import("./fields.js").Fields} sent */
export function showResult(form, answer, sent) {
  const outcome = form.appendChild(make("div", { className: "outcome", role: "status" }));
  switch (form.dataset["show"]) {
    case undefined:
      outcome.append(t("Done."));
      break;
    case "chain":
      showChain(outcome, answer);
      break;
    case "secret":
      outcome.classList.add("kept");
      outcome.append(make("p", { className: "notice" }, t("Save this now. A key or a secret is shown only this once.")), ...filesAndFacts(answer, sent));
      form.reset();
      break;
    default:
      outcome.append(...filesAndFacts(answer, sent));
  }
}

/** Shows a refusal beside the field that it names. @param {HTMLFormElement} form @param {import("./problem.js").Problem & { present?: Node }} problem */
export function showRefusal(form, { message: detail, field, cells, present }) {
  const inputs = inputsOf(form).filter((input) => input.type !== "hidden");
  const input = field ? inputNamed(inputs, field) : undefined;
  const text = inFormsTerms(cells ? t("Nothing was imported. Mend these cells, and choose the file again.") : detail, inputs, input);
  const note = make("div", { className: "outcome error", role: "alert", id: `error-${Date.now()}` }, text, cells ? describe(cells) : "", present ?? "");
  if (cells) {
    // The browser would not read the mended file without a new choice.
    inputs.filter((next) => next.type === "file").forEach((file) => (file.value = ""));
    note.append(make("details", {}, make("summary", {}, t("The server's answer")), message(detail)));
  }

  if (input && !form.closest("[data-live]")) {
    input.closest("details")?.setAttribute("open", "");
    (input.closest(".field") ?? form).append(note);
    input.setAttribute("aria-invalid", "true");
    input.setAttribute("aria-describedby", note.id);
    input.focus();
  } else if (form.closest("[data-live]")) {
    // A live region would wipe it away.
    ask({ title: text, lines: [] });
  } else {
    form.append(note);
  }

  return false;
}

/** @param {Input[]} inputs @param {string} field */
function inputNamed(inputs, field) {
  const name = field.replace(/\[(\d+)\]/g, ".$1");
  return inputs.find((input) => input.name === name) ?? inputs.find((input) => input.name.startsWith(`${name}.`)) ?? inputs.find((input) => name.startsWith(`${input.name}.`));
}

/** The API speaks of its own fields, in watts and seconds. @param {string} detail @param {Input[]} inputs @param {Input} [named] */
function inFormsTerms(detail, inputs, named) {
  const scale = Number(named?.dataset["scale"] ?? 1);
  const unit = named?.dataset["unit"];
  const scaled = detail.replace(/(?<=\b(?:is|from|to|above|at most|at least) )(-?\d+(?:\.\d+)?)(?: seconds)?(?=,|\.(?!\d)|$| to | and )/g, (text, value) =>
    unit ? `${number(Number(value) / scale)}\u00a0${unit}` : text);
  return message(scaled).replace(/(?<![\w'"“-])[a-z]+(?:\.[a-z]+)*[A-Z]\w*(?![\w'"-])/g, (name) => {
    const label = inputs.find((input) => input.name === name || input.name.endsWith(`.${name}`))?.dataset["label"];
    return label ? `“${label}”` : name;
  });
}

/** @param {any} answer @param {import("./fields.js").Fields} sent */
function filesAndFacts(answer, sent) {
  if (answer instanceof Blob) {
    return [download(answer, `certificates-${new Date().toISOString().slice(0, 19).replaceAll(":", "")}.zip`)];
  }

  const name = String(sent["name"] ?? sent["ca"] ?? answer.details?.subject?.match(/CN=([^,]+)/)?.[1] ?? answer.details?.lfdi).replace(/[^\p{L}\d_.]/gu, "-");
  const files = Object.entries(fileEndings).filter(([field]) => typeof answer[field] === "string" && answer[field].startsWith("-----BEGIN"));
  const links = files.map(([field, ending]) => download(new Blob([answer[field]]), `${name}.${ending}`));
  if (answer.pkcs12) {
    links.push(download(new Blob([Uint8Array.from(atob(answer.pkcs12), (letter) => letter.charCodeAt(0))]), `${name}.p12`));
  }

  const facts = Object.entries(answer).filter(([field]) => field !== "pkcs12" && !files.some(([file]) => file === field));
  const verdict = answer.trusted === false ? [make("p", { className: "error" }, t("It is not trusted."))] : [];
  return [...verdict, make("p", { className: "actions" }, ...links), describe(Object.fromEntries(facts))];
}

/** @param {HTMLElement} outcome @param {{ intact: boolean, entries: number, fault?: string, signatures: number, lastSigned?: string, unknownKeys?: string[], head?: string }} chain */
function showChain(outcome, { intact, entries, fault, signatures, lastSigned, unknownKeys, head }) {
  if (!intact) {
    outcome.role = "alert";
    outcome.append(make("p", { className: "banner" }, t("The audit trail is broken. {0}", message(fault ?? ""))));
    return;
  }

  outcome.append(
    make("p", {}, make("span", { className: "state good" }, counted(entries, t("The chain is intact, with {0} entry."), t("The chain is intact, with {0} entries.")))),
    make("p", {}, lastSigned ? t("Signatures that hold: {0}. The last is from {1}.", number(signatures), localTime(lastSigned)) : t("No signature vouches for it yet.")),
    unknownKeys ? make("p", { className: "error" }, t("These keys have signed it and are unknown here, so their signatures prove nothing: {0}", unknownKeys.join(", "))) : "",
    head ? make("p", {}, `${t("Its newest hash")}: `, make("code", {}, head)) : "",
  );
}
