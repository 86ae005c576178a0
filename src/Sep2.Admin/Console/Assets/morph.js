// @ts-check

/** For so long after the pointer has last moved over a table, its rows with buttons stay where they are. */
const aimMs = 30000;

/** What the browser has set, and the server cannot know. */
const ownAttributes = new Set(["open", "list", "data-saved", "data-drawn"]);

let pointerMoved = 0;
document.addEventListener("pointermove", () => (pointerMoved = Date.now()));

/** Makes an element's content like another's, and touches only what differs. So focus, selected text and typed text stay. @param {Element} shown @param {Element} fresh */
export function morph(shown, fresh) {
  const unused = [...shown.childNodes];
  const pairs = [...fresh.childNodes].map((node) => {
    const index = unused.findIndex((old) => old.nodeName === node.nodeName && keyOf(old) === keyOf(node));
    return { node, old: index < 0 ? undefined : unused.splice(index, 1)[0] };
  });
  pairs.forEach(({ node, old }) => old && update(old, node));
  if (isAimedAt(shown)) {
    unused.forEach((old) => old instanceof HTMLElement && (old.inert = true));
    shown.append(...pairs.filter(({ old }) => !old).map(({ node }) => node));
    return;
  }

  unused.forEach((old) => old.remove());
  let next = shown.firstChild;
  for (const node of pairs.map((pair) => pair.old ?? pair.node)) {
    if (node === next) {
      next = next.nextSibling;
    } else {
      shown.insertBefore(node, next);
    }
  }
}

/** A button never turns into another one under the pointer, since its route and its body are its key. @param {Node} node */
function keyOf(node) {
  return node instanceof Element ? ["id", "data-key", "data-api", "data-json"].map((name) => node.getAttribute(name)).join() : "";
}

/** @param {Element} element */
function isAimedAt(element) {
  const isHovered = element.matches("tbody:hover") && Date.now() - pointerMoved < aimMs;
  return (isHovered || element.matches("tbody:has(input:focus)")) && element.querySelector("button") !== null;
}

/** @param {Node} old @param {Node} fresh */
function update(old, fresh) {
  if (!(old instanceof Element && fresh instanceof Element)) {
    if (old.nodeValue !== fresh.nodeValue) {
      old.nodeValue = fresh.nodeValue;
    }

    return;
  }

  if (old.matches("form[aria-busy]")) {
    return;
  }

  const wasDrawn = old.hasAttribute("data-drawn");
  const before = drawingOf(old);
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()].filter((next) => !ownAttributes.has(next)))) {
    const value = fresh.getAttribute(name);
    if (value === null) {
      old.removeAttribute(name);
    } else if (value !== old.getAttribute(name)) {
      old.setAttribute(name, value);
    }
  }

  if (!wasDrawn || drawingOf(old) !== before) {
    old.removeAttribute("data-drawn");
    morph(old, fresh);
  }
}

/** @param {Element} element */
function drawingOf(element) {
  return element.getAttribute("data-chart") ?? element.getAttribute("data-curve");
}
