{% load static %}// Shows pushes, and keeps a copy of a nurse's next shifts for when the server cannot be reached.
// It never answers from the copy while the server does.

const CACHE = "offline";
const COPY = "{% url 'offline-shifts' %}";
const PARTS = ["{% static 'wardroster.css' %}", "{% static 'phone/offline.js' %}", "{% static 'icon.svg' %}"];
// The pages on which a nurse looks for shifts: where the app starts, their own pages, and where a push leads.
const isOwnPage = (path) => ["{% url 'home' %}", "{% url 'notices' %}"].includes(path) || path.startsWith("{% url 'my-shifts' %}");
// A signal that is there but carries nothing is given up on for the first page, which is quick to make.
const IMPATIENT_PAGES = ["{% url 'home' %}", "{% url 'my-shifts' %}"];
const PATIENCE_MILLISECONDS = 10000;

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("message", (event) => event.waitUntil(renewCopy()));

async function renewCopy() {
  // Opened first: if logging out deletes the cache meanwhile, what is put into this one is gone with it.
  const cache = await caches.open(CACHE);
  try {
    // Once the session has ended, the answer is a redirect to the log-in page.
    const copy = await fetch(COPY, { redirect: "error" });
    if (!copy.ok) return;
    await cache.addAll(PARTS);
    await cache.put(COPY, copy);
  } catch {
    // The older copy stays, and says how old it is.
  }
}

addEventListener("fetch", (event) => {
  const { request } = event;
  const { pathname } = new URL(request.url);
  if (request.method !== "GET") return;
  if (request.mode === "navigate" && isOwnPage(pathname)) event.respondWith(pageOrCopy(request, pathname));
  else if (PARTS.includes(pathname)) event.respondWith(partOrKept(request, pathname));
});

async function pageOrCopy(request, pathname) {
  const page = fetch(request);
  const copy = await caches.match(COPY);
  if (!copy) return page;
  // A proxy answers 502 to 504 when the server is down, and the server 503 when its database is.
  const pageUnlessDown = page.then((response) => (response.status >= 502 ? copy : response)).catch(() => copy);
  return IMPATIENT_PAGES.includes(pathname) ? Promise.race([pageUnlessDown, after(PATIENCE_MILLISECONDS, copy)]) : pageUnlessDown;
}

async function partOrKept(request, pathname) {
  const part = fetch(request);
  const kept = await caches.match(pathname);
  if (!kept) return part;
  return Promise.race([part.then((response) => (response.ok ? response : kept)).catch(() => kept), after(PATIENCE_MILLISECONDS / 5, kept)]);
}

function after(milliseconds, value) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds, value));
}

addEventListener("push", (event) => {
  const { topic, text, address } = event.data.json();
  const options = { body: text, tag: topic, renotify: true, data: address, icon: "{% static 'phone/icon-192.png' %}" };
  // The phone has a signal at this moment, so the copy can catch up with the change.
  const renewed = caches.match(COPY).then((copy) => copy && renewCopy());
  event.waitUntil(Promise.all([registration.showNotification("Wardroster", options), renewed]));
});

addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(clients.openWindow(event.notification.data));
});
