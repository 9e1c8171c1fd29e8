// For the pages that ask the server, again and again, whether a run has ended.

// A request that hangs would hold back all that come after it.
const POLL_TIMEOUT_MILLISECONDS = 15000;
const isPoll = ({ detail }) => detail.elt.getAttribute?.("hx-trigger")?.startsWith("every");
let isReloading = false;

document.addEventListener("htmx:configRequest", (event) => {
  if (isPoll(event)) event.detail.timeout = POLL_TIMEOUT_MILLISECONDS;
});

// htmx goes on polling after HX-Refresh, even with the status 286, and each further answer would start the reload anew.
document.addEventListener("htmx:beforeOnLoad", (event) => {
  if (isReloading) event.preventDefault();
  isReloading ||= event.detail.xhr.getResponseHeader("HX-Refresh") === "true";
});

document.addEventListener("htmx:beforeRequest", (event) => {
  if (isReloading) event.preventDefault();
});

// Without this, a page whose server has stopped would go on saying that the run is under way.
document.addEventListener("htmx:afterRequest", (event) => {
  const { status } = event.detail.xhr;
  if (isPoll(event)) document.getElementById("unreachable").hidden = status >= 200 && status < 400;
});
