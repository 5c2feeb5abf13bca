// Streamlit reports a slider only on release. Until then, ask the server for frames and show them.
import { draw, figures, heldAxes } from "./plotting.js";
import { markStale, restoreWords, showWords } from "./words.js";
import { commitSoon } from "./commit.js";
import { playButton } from "./play.js";

const NOTHING = { said: {}, merits: {}, figures: {}, warning: ["?"], table: ["?"] };
const moved = new Map(); // by key: the sliders that are ahead of the page, with their values
let page; // the last whole drawing
let held = null; // during a drag: by figure, its axes
let reach = []; // sliders' ends that the held axes have yet to take in
let latest = null; // the frame on show
let asking = false;
let asked = ""; // the request that was last sent
let era = 0; // frames that were asked for before the page settled are dropped

export const isAhead = () => moved.size > 0;

export const inputOf = (key) => document.querySelector(`.st-key-${key} input[type=range]`);

function show(frame) {
  latest = frame;
  showWords(frame, page.record);
  for (const [name, figure] of figures) {
    markStale(figure.node.parentElement, !frame.figures[name]);
    if (frame.figures[name]) draw(figure, frame.figures[name], held?.get(name));
  }
}

// Not `fetch`, whose body comes in a second task, behind whatever React has to do.
function request(values) {
  return new Promise((resolve) => {
    const sent = Object.assign(new XMLHttpRequest(), { responseType: "json" });
    sent.onloadend = () => resolve(sent.status === 200 ? sent.response : NOTHING);
    sent.open("POST", new URL("frame", import.meta.url));
    sent.send(JSON.stringify({ secret: page.secret, moved: Object.fromEntries(values) }));
  });
}

// One request is out at a time, so frames come in order. The next is sent before this is drawn.
async function ask() {
  if (asking || !isAhead() || String([...moved]) === asked) return;
  const sent = era;
  [asking, asked] = [true, String([...moved])];
  const ends = [];
  for (const end of reach.splice(0)) if (page) ends.push(await request([...moved, end]));
  const frame = page && await request(moved);
  asking = false;
  ask();
  if (sent !== era) return;
  for (const [name, figure] of held ? figures : []) {
    for (const end of ends) held.set(name, figure.axes = heldAxes(figure, end.figures[name]));
    if (ends.length) draw(figure, figure.settled, figure.axes);
  }
  show(frame);
  if (!asking) commitSoon();
}

function settle() {
  const waits = ([key, value]) => key in page.values && Math.abs(page.values[key] - value) > 1e-9;
  if (held || [...moved].some(waits)) return;
  moved.clear();
  [latest, asked, era] = [null, "", era + 1];
  restoreWords(page.record);
  // A figure that this drawing has yet to reach keeps its last frame until then.
  for (const figure of figures.values()) if (figure.run >= page.run) draw(figure, figure.settled);
}

// Hold the axes still. With a slider's key, they first take in both of its ends.
export function hold(key) {
  held = new Map([...figures].map(([name, figure]) => [name, heldAxes(figure)]));
  const input = key && inputOf(key);
  const ends = input ? [input.min, input.max].filter((end) => end !== input.value) : [];
  reach = ends.map((end) => [key, end]);
}

export function release() {
  if (!held) return;
  [held, reach] = [null, []];
  if (page) settle();
  if (latest) show(latest);
}

function noteMoves() {
  for (const [key, settled] of Object.entries(page.values)) {
    const value = inputOf(key)?.value;
    if (value !== undefined && Math.abs(value - (moved.get(key) ?? settled)) > 1e-9) {
      moved.set(key, value);
    }
  }
  ask();
}

new MutationObserver((changes) => {
  if (!page) return;
  if (changes.some((change) => change.attributeName)) noteMoves();
  // A drawing for an earlier value may arrive during a drag. This runs before it is painted.
  else if (latest) showWords(latest, page.record);
}).observe(document.body, {
  subtree: true,
  characterData: true,
  attributeFilter: ["aria-valuetext"],
});

document.addEventListener("pointerdown", (event) => {
  const input = event.target.closest("[data-testid=stSlider]")?.querySelector("input");
  if (page && input && !event.commits) hold(page.spans.find((key) => inputOf(key) === input));
}, true);
for (const type of ["pointerup", "pointercancel"]) {
  document.addEventListener(
    type,
    (event) => event.commits || playButton.playing || release(),
    true,
  );
}

export default function ({ data, parentElement, setStateValue }) {
  if (data.exercise !== null && data.exercise !== page?.exercise) {
    document.querySelector("[data-testid=stMain]").scrollTo(0, 0);
  }
  page = data;
  settle();
  if (latest) showWords(latest, page.record);
  playButton.mount(parentElement, data.main);
  const phone = matchMedia("(max-width: 640px)");
  phone.onchange = () => setStateValue("narrow", phone.matches);
  if (phone.matches !== data.narrow) phone.onchange();
  history.pageIsDrawn?.();
  return () => {
    if (parentElement.isConnected || page !== data) return;
    phone.onchange = null;
    playButton.stop();
    [page, held, latest, era] = [null, null, null, era + 1];
    moved.clear();
  };
}
