// One figure on the page. While a slider is ahead of the page, its frames are left on show.
import { draw, figures, Plotly, restyle } from "./plotting.js";
import { isAhead } from "./follow.js";
import "./save.js";

export default function ({ data, parentElement }) {
  let figure = figures.get(data.name);
  if (!figure || !parentElement.contains(figure.node)) {
    const frame = parentElement.appendChild(document.createElement("div"));
    const node = frame.appendChild(document.createElement("div"));
    const own = {
      node,
      resized: new ResizeObserver(() => draw(own, own.shown ?? own.settled, own.axes)),
    };
    figures.set(data.name, figure = own);
    frame.className = "figure";
    frame.role = "figure";
    frame.ariaLabel = data.title;
    own.resized.observe(frame);
  }
  Object.assign(figure, data);
  restyle(figure);
  if (!isAhead() || !figure.shown) draw(figure, figure.settled);
  return () => {
    if (parentElement.isConnected) return; // Streamlit also cleans up after a call that it overtook
    if (figures.get(data.name) === figure) figures.delete(data.name);
    figure.resized.disconnect();
    Plotly.purge(figure.node);
    figure.node.parentElement.remove();
  };
}
