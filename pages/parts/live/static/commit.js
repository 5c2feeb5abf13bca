// Telling Streamlit a slider's value. Its redrawing of the page would hold up the figure, so after a
// key press the frame goes first.
const KEYS = /^(Arrow(Left|Right|Up|Down)|Page(Up|Down)|Home|End)$/;
const PAUSE = 120; // milliseconds with no key, after the frame
let waiting = null; // the input that a key has moved
let timer;

// A slider reports when its thumb is let go.
export function commit(input) {
  for (const type of ["pointerdown", "pointerup"]) {
    const event = new PointerEvent(type, { bubbles: true, pointerId: -7, pointerType: "mouse" });
    input.dispatchEvent(Object.assign(event, { commits: true }));
  }
}

function flush() {
  const input = waiting;
  waiting = null;
  clearTimeout(timer);
  if (input) commit(input);
}

export function commitSoon(wait = PAUSE) {
  clearTimeout(timer);
  if (waiting) timer = setTimeout(flush, wait);
}

document.addEventListener("keydown", (event) => {
  const moves = KEYS.test(event.key) && event.target.matches("[data-testid=stSlider] [type=range]");
  if (!moves || waiting !== event.target) flush();
  if (!moves) return;
  event.stopPropagation(); // the browser itself moves the input
  waiting = event.target;
  commitSoon(600); // should no frame come
}, true);
document.addEventListener("pointerdown", (event) => event.commits || flush(), true);
