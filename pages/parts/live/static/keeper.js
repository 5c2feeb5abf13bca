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
