// The buttons that save a figure as SVG or PNG, at its printed width.
import { Plotly } from "./plotting.js";

const bytesOf = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
// The PNG chunk that says 11,811 pixels to the metre, with its checksum.
const DPI_300 = bytesOf("AAAACXBIWXMAAC4jAAAuIwF4pT92");

async function image(spec, format, millimetres) {
  const width = Math.round((millimetres / 25.4) * 96);
  const height = Math.round(spec.layout.height * Math.max(width / 600, 0.9));
  const scale = format === "png" ? Math.round((millimetres / 25.4) * 300) / width : 1;
  const url = await Plotly.toImage(spec, { format, width, height, scale });
  const body = url.slice(url.indexOf(",") + 1);
  if (format === "png") {
    const png = bytesOf(body);
    return [png.slice(0, 33), DPI_300, png.slice(33)];
  }
  const size = `width="${millimetres}mm" height="${((height * millimetres) / width).toFixed(2)}mm"`;
  return [decodeURIComponent(body).replace(/width="\d+" height="\d+"/, size)];
}

document.addEventListener("click", async (event) => {
  const button = event.target.closest(".save-image button");
  if (!button) return;
  const { name, width, figure } = button.parentElement.dataset;
  const spec = JSON.parse(new TextDecoder().decode(bytesOf(figure)));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(await image(spec, button.dataset.format, width)));
  link.download = `${name}.${button.dataset.format}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
});
