// @ts-check
import { drawChart, eraseDetachedCharts } from "./charts.js";
import { drawCurve } from "./curves.js";
import { all } from "./dom.js";
import { morph } from "./morph.js";
import { localTime, message, t, withLocalTimes, zone } from "./words.js";

let current = Date.now();
let due = 0;
let started = 0;
let finished = 0;

/** @param {HTMLElement} root */
export function dress(root) {
  localize(root);
  draw();
}

/** Fetches the page again, and brings its live regions up to date. */
export async function refresh() {
  const number = ++started;
  try {
    const response = await fetch(location.href, { signal: AbortSignal.timeout(15000) });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");

    // An answer that another has overtaken would bring back what is over.
    if (number > finished) {
      show(response, page);
    }
  } catch {
    report(t("The server cannot be reached. Trying again."));
  } finally {
    finished = Math.max(finished, number);
  }
}

/** Looks again soon after an event, and at intervals for what only the clock changes. */
export function follow() {
  const query = document.body.dataset["events"];
  if (query === undefined) {
    return;
  }

  /** @type {AbortController | null} */
  let stream = null;
  setInterval(() => {
    // A browser has only six connections to a host, so a hidden tab gives its own up.
    if (document.hidden) {
      stream?.abort();
    } else if (started === finished && Date.now() >= due) {
      due = Date.now() + 1000 * Number(all(document, "[data-every]")[0]?.dataset["every"] ?? 5);
      if (!stream) {
        stream = new AbortController();
        listen(query, stream.signal).finally(() => (stream = null));
      }

      refresh();
    }
  }, 1000);
}

/** @param {Response} response @param {Document} page */
function show(response, page) {
  localize(page.body);
  if (response.redirected || !response.ok) {
    report(response.redirected ? t("You are no longer signed in. Reload the page.") : page.querySelector("main [data-message]")?.textContent ?? t("The server failed."));
    return;
  }

  for (const region of all(document, "[data-live]")) {
    morph(region, page.getElementById(region.id) ?? page.createElement("div"));
  }

  document.title = page.title;
  draw();
  current = Date.now();
  report(null);
}

/** Puts times into the browser's zone, and the server's messages into the console's terms. @param {HTMLElement} root */
function localize(root) {
  all(root, "time").forEach((time) => (time.textContent = localTime(time.getAttribute("datetime") ?? "")));
  all(root, "[data-message]").forEach((cause) => (cause.textContent = message(cause.textContent ?? "")));
  all(root, "[data-times]").forEach((text) => (text.textContent = withLocalTimes(text.textContent ?? "")));
  all(root, "#zone").forEach((label) => (label.textContent = zone));
  all(root, "[data-zone]").forEach((input) => input.setAttribute("value", zone));
}

function draw() {
  eraseDetachedCharts();
  for (const box of all(document, "[data-chart]:not([data-drawn]), [data-curve]:not([data-drawn])")) {
    box.toggleAttribute("data-drawn", true);
    if ("chart" in box.dataset) {
      drawChart(box);
    } else {
      const { shape, points } = JSON.parse(box.dataset["curve"] ?? "");
      drawCurve(box, shape, points);
    }
  }
}

/** @param {string} query @param {AbortSignal} signal */
async function listen(query, signal) {
  const reader = await fetch(`/api/v1/events?${query}`, { signal }).then((response) => (response.ok ? response.body?.getReader() : undefined), () => undefined);
  while (reader) {
    const { done } = await reader.read().catch(() => ({ done: true }));
    due = 0;
    if (done) {
      return;
    }
  }
}

/** @param {string | null} trouble */
function report(trouble) {
  const banner = /** @type {HTMLElement} */ (document.getElementById("lost"));
  banner.hidden = trouble === null;
  banner.textContent = trouble === null ? "" : `${trouble} ${t("What you see is from {0}.", localTime(current))}`;
  document.body.classList.toggle("stale", trouble !== null);
}
