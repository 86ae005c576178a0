// @ts-check
import { amount, localTime, make, zone } from "./dom.js";

/** @typedef {{ title: string, lines: (string | Node | false)[], button?: string }} Question */
/** @typedef {{ control: string, deviceCount: number, kind?: "share" | "envelope" }} Rival */
/** @typedef {{ deviceCount: number, devices: string[] }} BelowMinimum */
/** @typedef {{ group: string, start: string, end?: string, values: number, minW: number, maxW: number, deviceCount: number, ratedW: number, ratedChargeW: number, replaces: string[], intervals: { start: string, shortfallW: number }[], belowMinimum?: BelowMinimum, withoutCharge?: { deviceCount: number } }} Plan */

const fileNames = new Map([["certificate", "certificate.crt"], ["key", "certificate.key"], ["request", "request.csr"], ["crl", "list.crl"]]);

/** @param {number} count @param {string} noun */
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {Rival[]} rivals */
const named = (rivals) => {
  // A share or an envelope is named by a generated id, which tells an operator nothing.
  const controls = rivals.filter((rival) => rival.kind === undefined);
  const names = controls.slice(0, 8).map((rival) => `${rival.control} on ${counted(rival.deviceCount, "device")}`);
  const more = controls.length - names.length;
  const series = rivals.length - controls.length;
  return [...names, more > 0 && counted(more, "more control"), series > 0 && `${series.toLocaleString("en")} of the devices' shares or envelopes`].filter(Boolean).join(", ");
};

/** @param {BelowMinimum} [below] */
const belowMinimum = (below) => below !== undefined
  && make("div", { className: "error" }, `${counted(below.deviceCount, "device")} would draw less than the lawful minimum: ${below.devices.slice(0, 8).join(", ")}${below.deviceCount > 8 ? " and more" : ""}.`);

/** What each dry run says, as a question to confirm. */
export const previews = {
  /**
   * @param {{ start: string, end: string, modes: object, deviceCount: number, devices: string[], overrides: Rival[], overriddenBy: Rival[], unsupportedCount: number, unsupported: object[], binding?: boolean, raisedToMinimumCount: number, belowMinimum?: BelowMinimum }} effect
   * @returns {Question}
   */
  control: (effect) => ({
    title: `Send this ${effect.binding ? "binding " : ""}control to ${counted(effect.deviceCount, "device")}?`,
    lines: [
      describe(effect.modes),
      `From ${localTime(effect.start)} to ${localTime(effect.end)}, ${zone}.`,
      effect.deviceCount > 0 && `It reaches ${effect.devices.slice(0, 8).join(", ")}${effect.deviceCount > 8 ? " and more" : ""}.`,
      effect.overrides.length > 0 ? `It overrides ${named(effect.overrides)}.` : "It overrides no other control.",
      effect.overriddenBy.length > 0 && `It is overridden by ${named(effect.overriddenBy)}.`,
      effect.raisedToMinimumCount > 0 && `It is raised to the lawful minimum on ${counted(effect.raisedToMinimumCount, "device")}.`,
      belowMinimum(effect.belowMinimum),
      effect.unsupportedCount > 0 && make("div", { className: "error" }, `${counted(effect.unsupportedCount, "device")} cannot follow it.`, describe(effect.unsupported.slice(0, 8))),
    ],
    button: "Send",
  }),

  /** @param {Plan | { preview: Plan, notes: string[] }} answer @returns {Question} */
  schedule: (answer) => {
    const [plan, notes] = "preview" in answer ? [answer.preview, answer.notes] : [answer, []];
    const short = plan.intervals.find((interval) => interval.shortfallW !== 0);
    const worst = plan.intervals.reduce((most, interval) => (Math.abs(interval.shortfallW) > Math.abs(most?.shortfallW ?? 0) ? interval : most), short);
    return {
      title: `Split this over the ${counted(plan.deviceCount, "member")} of ${plan.group}?`,
      lines: [
        `${counted(plan.values, "value")}, from ${amount(plan.minW, "W")} to ${amount(plan.maxW, "W")}.`,
        `From ${localTime(plan.start)} ${plan.end ? `to ${localTime(plan.end)}` : "until it is replaced"}, ${zone}.`,
        (plan.maxW > plan.ratedW || -plan.minW > plan.ratedChargeW)
          && make("div", { className: "error" }, `The members are rated to inject ${amount(plan.ratedW, "W")} and to absorb ${amount(plan.ratedChargeW, "W")}, so there will be a shortfall.`),
        short !== undefined
          && make("div", { className: "error" }, `The first shortfall is ${amount(short.shortfallW, "W")}, from ${localTime(short.start)}.`),
        worst !== undefined && worst !== short
          && make("div", { className: "error" }, `The largest is ${amount(worst.shortfallW, "W")}, from ${localTime(worst.start)}.`),
        plan.withoutCharge !== undefined && `The state of charge of ${counted(plan.withoutCharge.deviceCount, "member")} is not known, so only ratings count there.`,
        plan.replaces.length > 0 ? `Where they overlap, it replaces ${plan.replaces.join(", ")}.` : "It replaces no other schedule.",
        belowMinimum(plan.belowMinimum),
        ...notes,
      ],
      button: "Send",
    };
  },

  /** @param {{ registered: number, unchanged: number, first: { id: string, name?: string, groups: string[], ratings?: { maxW?: number } }[], notes: string[] }} plan @returns {Question} */
  import: (plan) => ({
    title: `Register ${counted(plan.registered, "device")}?`,
    lines: [describe(plan.first.map(({ id, name, groups, ratings }) => ({ id, name, groups, maxW: ratings?.maxW }))), plan.unchanged > 0 && `${plan.unchanged} more are registered already.`, ...plan.notes],
    button: "Import",
  }),

  /** @param {{ modes: Record<string, unknown>, changed: string[], removed: string[], curves: { mode: string, points: { x: number, y: number }[] }[], notes: string[] }} plan @returns {Question} */
  settings: (plan) => {
    const points = new Map(plan.curves.map((curve) => [curve.mode, curve.points.map(({ x, y }) => `(${x},\u00a0${y})`).join(" ")]));
    return {
      title: `Change ${counted(plan.changed.length + plan.removed.length, "mode")} of the default control?`,
      lines: [
        describe(Object.fromEntries(plan.changed.map((mode) => [mode, points.get(mode) ?? plan.modes[mode]]))),
        plan.removed.length > 0 && `It removes ${plan.removed.join(", ")}.`,
        ...plan.notes,
      ],
      button: "Import",
    };
  },
};

/** Enter and Escape both go back, so that nothing is sent by a slip. @param {Question} question @returns {Promise<boolean>} */
export function ask({ title, lines, button }) {
  const buttons = [make("button", { className: "quiet", autofocus: true }, "Back"), ...(button ? [make("button", { value: "yes" }, button)] : [])];
  const content = lines.filter((line) => line !== false).map((line) => make("div", {}, line));
  const dialog = make("dialog", { ariaLabel: title }, make("h2", {}, title), ...content, make("form", { method: "dialog", className: "actions" }, ...buttons));
  document.body.append(dialog);
  dialog.showModal();
  dialog.scrollTop = 0;
  return new Promise((resolve) => dialog.addEventListener("close", () => (dialog.remove(), resolve(dialog.returnValue === "yes"))));
}

/** Any answer of the API, for people. @param {unknown} value @param {string} [name] @returns {Node | string} */
export function describe(value, name = "") {
  if (value instanceof Blob || (typeof value === "string" && value.startsWith("-----BEGIN"))) {
    const download = fileNames.get(name) ?? "batch.zip";
    return make("a", { href: URL.createObjectURL(new Blob([value])), download }, `Save ${download}`);
  }

  if (Array.isArray(value)) {
    const columns = [...new Set(value.flatMap((item) => (typeof item === "object" ? Object.keys(item) : [])))];
    const row = (/** @type {Record<string, unknown>} */ item) => make("tr", {}, ...columns.map((column) => make("td", {}, describe(item[column] ?? "", column))));
    return columns.length === 0 ? value.join(", ")
      : columns.length > 5 ? make("div", {}, ...value.map((item) => describe(item)))
      : make("table", {}, make("tr", {}, ...columns.map((column) => make("th", {}, column))), ...value.map(row));
  }

  if (typeof value === "object" && value !== null) {
    const known = Object.entries(value).filter(([field, item]) => item !== null && field !== "pkcs12");
    return make("dl", { className: "facts" }, ...known.flatMap(([field, item]) => [make("dt", {}, field), make("dd", {}, describe(item, field))]));
  }

  return typeof value === "number" && /^(?!.*Pct).*W(Inject|Absorb)?$/.test(name) ? amount(value, "W")
    : typeof value === "number" && /^(?!.*Pct).*Var(Inject|Absorb)?$/.test(name) ? amount(value, "var")
    : typeof value === "number" && /pct/i.test(name) ? `${value}\u00a0%`
    : typeof value === "string" && /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(value) ? localTime(value)
    : String(value);
}
