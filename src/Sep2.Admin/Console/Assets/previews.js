// @ts-check
import { describe, labelOf, settingsOf, textOf } from "./describe.js";
import { all, make } from "./dom.js";
import { amount, counted, decimalMark, deviceCount, localTime, message, number, t, zone } from "./words.js";

/** @typedef {import("./dialog.js").Question} Question */
/** @typedef {Record<string, unknown>} Modes */
/** @typedef {{ control?: string, description?: string, modes?: Modes, deviceCount: number, kind?: "share" | "envelope" | "foreign" }} Rival */
/** @typedef {{ deviceCount: number, devices: string[] }} BelowMinimum */
/** @typedef {{ unsupportedCount?: number, unsupported?: { device: string, reason: string }[] }} Unable */

/**
 * @typedef {Unable & {
 *   start: string, end: string, modes: Modes, description?: string, fleet?: boolean, group?: string, device?: string, binding?: boolean,
 *   deviceCount: number, devices: string[], overrides: Rival[], overriddenBy: Rival[], raisedToMinimumCount: number, belowMinimum?: BelowMinimum
 * }} Effect
 */

/**
 * @typedef {{
 *   group: string, start: string, end?: string, values: number, minW: number, maxW: number, deviceCount: number, ratedW: number, ratedChargeW: number,
 *   replaces: string[], intervals: { start: string, shortfallW: number }[], belowMinimum?: BelowMinimum, withoutCharge?: { deviceCount: number }
 * }} Plan
 */

const mostNamed = 8;

/** What each dry run says, as a question to confirm. */
export const previews = { control, schedule, envelopes, prices, import: deviceImport, settings };

/** @param {Modes} before @param {Modes} after @returns {Question} */
export function replacementOfDefault(before, after) {
  /** @type {(modes: Modes, name: string) => string} */
  const valueIn = (modes, name) => (name in modes ? textOf(modes[name], name) : t("none"));
  const names = [...new Set([...Object.keys(before), ...Object.keys(after)])];
  const changes = names.map((name) => ({ mode: labelOf(name), before: valueIn(before, name), after: valueIn(after, name) })).filter((change) => change.before !== change.after);
  return {
    title: t("Change the default? Devices follow it whenever no control applies."),
    lines: [changes.length > 0 ? describe(changes) : t("Nothing changes.")],
    button: t("Confirm"),
  };
}

/** @param {Effect} effect @returns {Question} */
function control(effect) {
  const addressee = effect.fleet ? t("the whole fleet") : effect.device ?? t("group {0}", effect.group);
  const reached = deviceCount(effect.deviceCount);
  return {
    title: effect.binding ? t("Send this binding control to {0}?", reached) : t("Send this control to {0}?", reached),
    lines: [
      describe({ for: addressee, ...effect.modes, reason: effect.description }),
      t("From {0} to {1}, {2}.", localTime(effect.start), localTime(effect.end), zone),
      effect.deviceCount > 0 && t("It reaches {0}.", firstOf(effect.devices, effect.deviceCount)),
      effect.overrides.length > 0 ? t("It overrides {0}.", rivalsOf(effect.overrides)) : t("It overrides no other control."),
      effect.overriddenBy.length > 0 && t("It is overridden by {0}.", rivalsOf(effect.overriddenBy)),
      effect.raisedToMinimumCount > 0 && t("It is raised to the lawful minimum on {0}.", deviceCount(effect.raisedToMinimumCount)),
      belowMinimum(effect.belowMinimum),
      unable(effect),
      otherBindingControls(),
    ],
    button: t("Send"),
    pledge: effect.binding ? t("I have checked this. It binds {0}, and no ordinary order overrides it.", reached) : undefined,
  };
}

/** @param {Plan | { preview: Plan, notes: string[] }} answer @returns {Question} */
function schedule(answer) {
  const [plan, notes] = "preview" in answer ? [answer.preview, answer.notes] : [answer, []];
  const short = plan.intervals.find((interval) => interval.shortfallW !== 0);
  const worst = plan.intervals.reduce((most, interval) => (Math.abs(interval.shortfallW) > Math.abs(most?.shortfallW ?? 0) ? interval : most), short);
  const named = plan.replaces.filter((id) => !isGenerated(id));
  const replaced = counted(plan.replaces.length, t("{0} schedule"), t("{0} schedules")) + (named.length > 0 ? ` (${named.join(", ")})` : "");
  return {
    title: t("Split this over {0} in group {1}?", deviceCount(plan.deviceCount), plan.group),
    lines: [
      t("{0}, from {1} to {2}.", counted(plan.values, t("{0} value"), t("{0} values")), amount(plan.minW, "W"), amount(plan.maxW, "W")),
      plan.end ? t("From {0} to {1}, {2}.", localTime(plan.start), localTime(plan.end), zone) : t("From {0} until it is replaced, {1}.", localTime(plan.start), zone),
      (plan.maxW > plan.ratedW || -plan.minW > plan.ratedChargeW)
        && warning(t("The members are rated to inject {0} and to absorb {1}, so there will be a shortfall.", amount(plan.ratedW, "W"), amount(plan.ratedChargeW, "W"))),
      short !== undefined && warning(t("The first shortfall is {0}, from {1}.", amount(short.shortfallW, "W"), localTime(short.start))),
      worst !== undefined && worst !== short && warning(t("The largest is {0}, from {1}.", amount(worst.shortfallW, "W"), localTime(worst.start))),
      plan.withoutCharge !== undefined && t("The state of charge is not known for {0}, so only ratings count there.", deviceCount(plan.withoutCharge.deviceCount)),
      plan.replaces.length > 0 ? t("Where they overlap, it replaces {0}.", replaced) : t("It replaces no other schedule."),
      belowMinimum(plan.belowMinimum),
      ...notes.map(message),
    ],
    button: t("Send"),
  };
}

/** @param {Unable & { sites: number, changed: number, first?: { site: string, start: string, limits: Record<string, (number | null)[]> }[], notes?: string[] }} plan @returns {Question} */
function envelopes(plan) {
  const samples = (plan.first ?? []).flatMap(({ site, start, limits }) =>
    Object.entries(limits).map(([name, values]) => ({ site, mode: labelOf(name), start, firstValues: values.map((watts) => (watts === null ? t("none") : amount(watts, "W"))).join("; ") })));
  return {
    title: t("Publish these limits? They change the envelopes of {0} of {1} sites.", number(plan.changed), number(plan.sites)),
    lines: [samples.length > 0 && describe(samples), unable(plan), ...(plan.notes ?? []).map(message)],
    button: t("Publish"),
  };
}

/** @param {{ changed: boolean, start: string, intervalSeconds: number, intervals: number, first: { importPrices?: (number | null)[], exportPrices?: (number | null)[] }, notes: string[] }} plan @returns {Question} */
function prices(plan) {
  /** @param {(number | null)[]} values */
  const listOf = (values) => values.map((price) => (price === null ? t("none") : String(price).replace(".", decimalMark))).join("; ");
  const { importPrices, exportPrices } = plan.first;
  return {
    title: plan.changed ? t("Publish these prices?") : t("The file changes nothing."),
    lines: [
      t("From {0} to {1}, {2}.", localTime(plan.start), localTime(Date.parse(plan.start) + 1000 * plan.intervalSeconds * plan.intervals), zone),
      importPrices !== undefined && t("The first import prices per kWh: {0}.", listOf(importPrices)),
      exportPrices !== undefined && t("The first export prices per kWh: {0}.", listOf(exportPrices)),
      ...plan.notes.map(message),
    ],
    button: plan.changed ? t("Publish") : undefined,
  };
}

/** @param {{ registered: number, updated: number, unchanged: number, first: { id: string, name?: string, groups: string[], ratings?: { maxW?: number } }[], notes: string[] }} plan @returns {Question} */
function deviceImport(plan) {
  const changes = plan.registered + plan.updated > 0;
  const question = plan.updated > 0 ? t("Register {0}, and change {1}?", deviceCount(plan.registered), deviceCount(plan.updated)) : t("Register {0}?", deviceCount(plan.registered));
  return {
    title: changes ? question : t("The file changes nothing."),
    lines: [
      plan.unchanged > 0 && t("Rows that are so already: {0}.", number(plan.unchanged)),
      t("The first rows were read like this."),
      describe(plan.first.map(({ id, name, groups, ratings }) => ({ id, name, groups, ratedPowerW: ratings?.maxW }))),
      ...plan.notes.map(message),
    ],
    button: changes ? t("Import") : undefined,
  };
}

/** @param {{ modes: Modes, changed: string[], removed: string[], curves: { mode: string, points: { x: number, y: number }[] }[], notes: string[] }} plan @returns {Question} */
function settings(plan) {
  const points = new Map(plan.curves.map((curve) => [curve.mode, curve.points.map(({ x, y }) => `(${number(x)};\u00a0${number(y)})`).join(" ")]));
  return {
    title: counted(plan.changed.length + plan.removed.length, t("Change {0} mode of the default control?"), t("Change {0} modes of the default control?")),
    lines: [
      describe(Object.fromEntries(plan.changed.map((mode) => [mode, points.get(mode) ?? plan.modes[mode]]))),
      plan.removed.length > 0 && t("It removes {0}.", plan.removed.map(labelOf).join(", ")),
      ...plan.notes.map(message),
    ],
    button: t("Import"),
  };
}

/** An id that the server or a form has generated tells an operator nothing. @param {string} id */
function isGenerated(id) {
  return /^[0-9a-hjkmnp-tv-z]{12}$/.test(id);
}

/** @param {string[]} names @param {number} count */
function firstOf(names, count) {
  const named = names.slice(0, mostNamed).join(", ");
  return count > mostNamed ? t("{0} and {1} more", named, number(count - mostNamed)) : named;
}

/** @param {Rival[]} rivals */
function rivalsOf(rivals) {
  const controls = rivals.filter((rival) => rival.kind === undefined);
  const names = controls.map(({ control = "", description, modes = {}, deviceCount: count }) =>
    t("“{0}” on {1}", description ?? (isGenerated(control) ? settingsOf(modes) : control), deviceCount(count)));
  const series = rivals.filter((rival) => rival.kind === "share" || rival.kind === "envelope").length;
  return [
    firstOf(names, names.length),
    series > 0 && t("{0} of the devices' shares or envelopes", number(series)),
    rivals.some((rival) => rival.kind === "foreign") && t("an order from outside your company"),
  ].filter(Boolean).join(", ");
}

/** Limits of different modes all apply, so none overrides another, and a looser one frees nobody. */
function otherBindingControls() {
  const running = all(document, "#binding .banner").map((banner) => make("li", {}, (banner.querySelector("span") ?? banner).textContent ?? ""));
  return running.length > 0 && warning(t("This ends no binding control. Where one of these is tighter, it still holds until you end it."), make("ul", {}, ...running));
}

/** @param {BelowMinimum} [below] */
function belowMinimum(below) {
  return below !== undefined && warning(t("These would draw less than their lawful minimum: {0}.", firstOf(below.devices, below.deviceCount)));
}

/** @param {Unable} effect */
function unable({ unsupportedCount = 0, unsupported = [] }) {
  const sentence = counted(unsupportedCount, t("{0} device cannot follow it."), t("{0} devices cannot follow it."));
  return unsupportedCount > 0 && warning(sentence, unsupportedCount > mostNamed ? ` ${t("These are the first.")}` : "", describe(unsupported.slice(0, mostNamed).map(({ device, reason }) => ({ device, cause: reason }))));
}

/** @param {...(string | Node)} content */
function warning(...content) {
  return make("div", { className: "error" }, ...content);
}
