// Streamlit reconnects in silence, leaving the old picture on show, whatever the server now holds.
let watcher;

export default function ({ data, setTriggerValue }) {
  document.cookie = `${data.mark}=1; Path=/; SameSite=Lax${data.held ? "" : "; Max-Age=0"}`;
  const app = document.querySelector("[data-test-connection-state]");
  watcher?.disconnect();
  watcher = new MutationObserver(() => {
    if (app.dataset.testConnectionState === "CONNECTED") setTriggerValue("back", true);
  });
  watcher.observe(app, { attributeFilter: ["data-test-connection-state"] });
}

// Streamlit adds each change of address to the history. Only a new page or view should be a step.
const push = history.pushState.bind(history);
const viewOf = (url) => url.searchParams.get("view");
let arriving = true; // a page that has just been opened may still put its view in the address
history.pageIsDrawn = () => (arriving = false);
history.pushState = (state, title, address) => {
  const [from, to] = [new URL(location), new URL(address, location)];
  const otherPage = from.pathname !== to.pathname;
  if (otherPage || (!arriving && viewOf(from) !== viewOf(to))) push(state, title, address);
  else history.replaceState(state, title, address);
  arriving ||= otherPage;
};
