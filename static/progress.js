// Without this, a page whose server has stopped would go on saying that the run is under way.
document.addEventListener("htmx:afterRequest", (event) => {
  document.getElementById("unreachable").hidden = event.detail.successful === true;
});
