// Plotly, from the installed package, and the figures that it has drawn.
export const Plotly = await new Promise((resolve, reject) => {
  const script = document.createElement("script");
  script.src = new URL("plotly.js", import.meta.url);
  script.onload = () => resolve(globalThis.Plotly);
  script.onerror = reject;
  document.head.append(script);
});

// By name: { node, settled, shown, axes, ... }. `settled` is the figure of the last whole drawing.
export const figures = new Map();

function template(node) {
  const style = getComputedStyle(node);
  const [color, background, family] = ["text-color", "background-color", "font"].map(
    (name) => style.getPropertyValue(`--st-${name}`).trim(),
  );
  const axis = { gridcolor: "rgba(128,128,128,0.2)" };
  return {
    layout: {
      font: { color, family, size: 13 },
      paper_bgcolor: background,
      plot_bgcolor: background,
      hoverlabel: { bgcolor: background, font: { color } },
      xaxis: { ...axis, showgrid: false },
      yaxis: axis,
    },
  };
}

export function restyle(figure) {
  figure.template = template(figure.node);
}

// Draw a figure from its JSON, unless exactly that is on show. `axes` replace its own.
export function draw(figure, json, axes) {
  const width = figure.node.parentElement.clientWidth;
  const look = JSON.stringify([width, figure.height, figure.template, axes]);
  if (!width || (json === figure.shown && look === figure.look)) return;
  Object.assign(figure, { shown: json, look, axes });
  const { data, layout } = JSON.parse(json);
  Object.assign(layout, structuredClone(axes), { width, height: figure.height });
  layout.template = figure.template;
  Plotly.react(figure.node, data, layout, figure.config);
}

function axesOf({ node }) {
  return Object.entries(node.layout ?? {}).filter(
    ([name, axis]) => /^[xy]axis/.test(name) && axis.range && axis.type !== "category",
  );
}

// Its axes as they stand, to hold still during a drag: widened to take in the figure `also`.
export function heldAxes(figure, also) {
  const held = structuredClone(figure.axes ?? Object.fromEntries(axesOf(figure)));
  if (also) draw(figure, also);
  for (const [name, axis] of axesOf(figure)) {
    const [own, span] = [held[name] ?? axis, ({ range }) => range[1] - range[0]];
    const ends = [...own.range, ...axis.range];
    const range = [Math.min(...ends), Math.max(...ends)];
    held[name] = { ...(span(axis) > span(own) ? axis : own), range, autorange: false };
  }
  return held;
}
