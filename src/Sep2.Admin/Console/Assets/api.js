// @ts-check
import { Problem } from "./problem.js";
import { t } from "./words.js";

/** @typedef {{ method: string, path: string, query?: URLSearchParams, body?: Blob | string | null, version?: string | null }} Call */

/** @param {Call} call @returns {Promise<{ answer: any, version: string | null }>} The route's JSON or file, and its ETag. */
export async function send({ method, path, query, body, version }) {
  const headers = new Headers({ "Sep2-Form": document.querySelector("meta[name=form-token]")?.getAttribute("content") ?? "" });
  if (version) {
    headers.set("If-Match", version);
  }

  const response = await fetch(`/api/v1${path}${query?.size ? `?${query}` : ""}`, { method, headers, body }).catch(() => {
    throw new Problem(t("The server did not answer, so this may or may not have been done. Check before you try again."));
  });
  const answer = await (response.headers.get("Content-Type")?.includes("json") ? response.json() : response.blob());
  if (!response.ok) {
    throw Object.assign(problemOf(response.status, answer), { status: response.status });
  }

  return { answer, version: response.headers.get("ETag") };
}

/** @param {number} status @param {{ detail?: string, field?: string, problems?: object[] }} answer */
function problemOf(status, { detail, field, problems }) {
  switch (status) {
    case 401:
      return new Problem(t("You are no longer signed in. Reload the page."));
    case 412:
      return new Problem(t("Somebody has changed this since the page was opened, so nothing was saved. Reload the page, and decide anew."));
    default:
      return new Problem(detail ?? t("The server answered {0}.", status), field, problems);
  }
}
