// The sentences and large numbers of a frame, over those that Streamlit has drawn.
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const named = (name) => document.querySelector(`.st-key-${name}`);

export function markStale(node, stale) {
  if (node && node.hasAttribute("data-waits") !== stale) node.toggleAttribute("data-waits", stale);
}

// React owns the sentence, and would fail if its parts moved. So a copy stands in for it.
function say(box, html, settled) {
  let copy = box.querySelector(":scope > .stand-in");
  markStale(box, html === undefined);
  if (html === undefined) return;
  if (!copy && html === settled) return;
  if (!copy) {
    const original = box.querySelector("[data-testid$=Container]:has(> p)");
    if (!original) return;
    box.prepend(copy = original.cloneNode(false));
    copy.classList.add("stand-in");
  }
  if (copy.said !== html) copy.innerHTML = `<p>${(copy.said = html)}</p>`;
}

function showMerits(box, row) {
  const values = new Map(row);
  for (const metric of all("[data-testid=stMetric]", box)) {
    const part = (name) => metric.querySelector(`[data-testid=stMetric${name}]`);
    const value = values.get(part("Label").textContent);
    const text = document.createTreeWalker(part("Value"), NodeFilter.SHOW_TEXT).nextNode();
    markStale(metric, value === undefined);
    if (text && value !== undefined && text.nodeValue !== value) text.nodeValue = value;
  }
}

// What the frame lacks, or holds in a form that only Streamlit can draw, is marked as waiting.
export function showWords(frame, settled) {
  for (const [name, html] of Object.entries(settled.said)) {
    if (named(name)) say(named(name), frame.said[name], html);
  }
  for (const name of Object.keys(settled.merits)) {
    if (named(name)) showMerits(named(name), frame.merits[name]);
  }
  const others = {
    warning: "[data-testid=stAlert]",
    table: ".small-table, [data-testid=stDataFrame]",
  };
  for (const [kind, selector] of Object.entries(others)) {
    const changed = String(frame[kind]) !== String(settled[kind]);
    all(`[data-testid=stMain] :is(${selector})`).forEach((node) => markStale(node, changed));
  }
}

export function restoreWords(settled) {
  all(".stand-in").forEach((copy) => copy.remove());
  showWords(settled, settled);
  all("[data-waits]").forEach((node) => markStale(node, false));
}
