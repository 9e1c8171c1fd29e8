// Logging out needs the server. This is for someone who hands the phone on while there is no signal.
document.getElementById("forget").addEventListener("click", async ({ target }) => {
  await Promise.all((await caches.keys()).map((name) => caches.delete(name)));
  document.getElementById("main").textContent = target.dataset.done;
});
