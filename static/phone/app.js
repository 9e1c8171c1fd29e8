// Keeps this browser's offline copy and its pushes to the account that is logged in, and runs the switch for pushes.

const { account, worker, isNurse, pushesOn } = document.querySelector("meta[name=web-app]").dataset;
// Whose copy and subscription this browser holds.
const OWNER = "owner";

const forgetCopy = async () => Promise.all((await caches.keys()).map((name) => caches.delete(name)));
const currentSubscription = async () => (await navigator.serviceWorker.getRegistration())?.pushManager?.getSubscription();
const endSubscription = async () => (await currentSubscription())?.unsubscribe();

async function startWorker() {
  await navigator.serviceWorker.register(worker);
  return navigator.serviceWorker.ready;
}

// Returns the server's refusal, if there is one.
async function sendSubscription(subscription) {
  const { endpoint, keys } = subscription.toJSON();
  const csrfmiddlewaretoken = document.querySelector("[name=csrfmiddlewaretoken]").value;
  const body = new URLSearchParams({ csrfmiddlewaretoken, endpoint, ...keys });
  const { refusal } = await (await fetch(pushesOn, { method: "POST", body, redirect: "error" })).json();
  return refusal;
}

async function keepToAccount() {
  if (!account) return forgetCopy();
  if (localStorage.getItem(OWNER) !== account) {
    await Promise.all([forgetCopy(), endSubscription()]);
    localStorage.setItem(OWNER, account);
  }
  if (isNurse) (await startWorker()).active.postMessage("renew the copy");
  else await forgetCopy();
}

async function showSwitch(card) {
  const show = (state) => card.querySelectorAll("[data-state]").forEach((part) => (part.hidden = part.dataset.state !== state));
  const fail = (text) => Object.assign(card.querySelector("[role=alert]"), { textContent: text, hidden: false });
  if (!("PushManager" in window)) return show("impossible");
  if (Notification.permission === "denied") return show("blocked");
  show(card.dataset.isOn && (await currentSubscription()) ? "on" : "off");
  card.querySelector("[data-turn-on]").addEventListener("click", async () => {
    try {
      // First, since Safari asks only in the very moment of a tap.
      const permission = await Notification.requestPermission();
      if (permission !== "granted") return show(permission === "denied" ? "blocked" : "off");
      // One that was made with another key would be refused.
      await endSubscription();
      const { pushManager } = await startWorker();
      const subscription = await pushManager.subscribe({ userVisibleOnly: true, applicationServerKey: card.dataset.key });
      const refusal = await sendSubscription(subscription);
      if (refusal) return fail(refusal);
      card.querySelector("[role=alert]").hidden = true;
      show("on");
    } catch {
      fail(card.dataset.failed);
    }
  });
}

const card = document.getElementById("pushes");
// There is no service worker without https.
if ("serviceWorker" in navigator) {
  document.querySelector("form.account")?.addEventListener("submit", forgetCopy);
  await keepToAccount();
  if (card) await showSwitch(card);
} else if (card) {
  card.querySelector("[data-state=impossible]").hidden = false;
}
