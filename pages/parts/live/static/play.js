// "Play" sweeps the view's main slider from end to end, as a hand would.
import { commit } from "./commit.js";
import { hold, inputOf, release } from "./follow.js";

const SWEEP = 6000; // milliseconds
const button = Object.assign(document.createElement("button"), { className: "play" });
const setValue = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;
let timer = null;
let slider; // its key and label

function sweep() {
  const input = inputOf(slider.key);
  const began = performance.now();
  hold(slider.key);
  timer = setInterval(() => {
    const share = Math.min((performance.now() - began) / SWEEP, 1);
    setValue.call(input, Number(input.min) + share * (input.max - input.min));
    input.dispatchEvent(new Event("input", { bubbles: true }));
    if (share === 1 || !input.isConnected) setTimeout(playButton.stop);
  }, 50);
  label();
}

function label() {
  button.textContent = timer ? "■ Stop" : "▶ Play";
  button.title = `Sweep “${slider?.label}” from end to end`;
}

export const playButton = {
  get playing() {
    return timer !== null;
  },
  stop() {
    if (timer === null) return;
    clearInterval(timer);
    timer = null;
    const input = inputOf(slider.key);
    if (input) commit(input);
    release();
    label();
  },
  mount(parent, main) {
    if (main?.key !== slider?.key) playButton.stop();
    slider = main;
    if (!main) button.remove();
    else if (button.parentElement !== parent) parent.append(button);
    label();
  },
};

button.onclick = () => (timer ? playButton.stop() : sweep());
