// Small helps for forms. Every page works without them, apart from the buttons that only copy.

function showSlots(form) {
  for (const slot of form.querySelectorAll("[data-switch]")) {
    slot.hidden = !slot.dataset.values.split(" ").includes(form.elements[slot.dataset.switch].value);
  }
}

// "Any shift" would swallow whatever else is ticked.
function untickRivals(picker, ticked) {
  const isAny = (input) => input.value === "work";
  for (const other of picker.querySelectorAll(":checked")) {
    if (![ticked, other].some((input) => input.value === "off") && isAny(other) !== isAny(ticked)) other.checked = false;
  }
}

function summarise(picker) {
  const chosen = [...picker.querySelectorAll("input")].map((input) =>
    input.type === "checkbox" ? input.checked && input.parentNode.textContent.trim() : input.value.trim(),
  );
  picker.querySelector("summary").textContent = chosen.filter(Boolean).join(picker.dataset.joiner) || picker.dataset.empty;
}

function copyDown(row, rows) {
  const values = [...row.querySelectorAll("input")].map((input) => input.value);
  for (let next = row.nextElementSibling; rows > 0; next = next.nextElementSibling, rows--) {
    next.querySelectorAll("input").forEach((input, column) => (input.value = values[column]));
  }
}

async function copyText(button) {
  const field = document.getElementById(button.dataset.copy);
  field.select();
  // The clipboard interface exists only over https.
  if (navigator.clipboard) await navigator.clipboard.writeText(field.value);
  else document.execCommand("copy");
  button.textContent = button.dataset.done;
}

document.addEventListener("input", ({ target }) => {
  const picker = target.closest(".picker");
  if (picker && target.checked) untickRivals(picker, target);
  if (picker) summarise(picker);
  if (target.form) showSlots(target.form);
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-submit-on-change] select")) target.form.requestSubmit();
});

document.addEventListener("click", (event) => {
  for (const picker of document.querySelectorAll(".picker[open], .menu[open]")) picker.open = picker.contains(event.target);
  const button = event.target.closest("button");
  if (button?.dataset.confirm && !confirm(button.dataset.confirm)) event.preventDefault();
  if (button?.dataset.copyDown) copyDown(button.closest("tr"), Number(button.dataset.copyDown));
  if (button?.hasAttribute("data-print")) print();
  if (button?.dataset.copy) copyText(button);
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  // An arrow on a closed list changes it, which would load another page at each press.
  if (key.startsWith("Arrow") && target.matches("[data-submit-on-change] select") && target.showPicker) {
    event.preventDefault();
    target.showPicker();
  }
  const picker = key === "Escape" && target.closest(".picker, .menu");
  if (picker) {
    picker.open = false;
    picker.querySelector("summary").focus();
  }
});

for (const form of document.forms) showSlots(form);

const zone = document.querySelector("select[name=timezone]");
const isNewWard = zone && !zone.value;
if (isNewWard) {
  const here = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if ([...zone.options].some((option) => option.value === here)) zone.value = here;
}

const country = document.querySelector("[data-zones]");
if (isNewWard && !country.value) {
  country.value = Object.entries(JSON.parse(country.dataset.zones)).find(([, zones]) => zones.includes(zone.value))?.[0] ?? "";
}

country?.addEventListener("change", ({ target }) => {
  const zones = JSON.parse(target.dataset.zones)[target.value] ?? [];
  if (zones.length && !zones.includes(zone.value)) zone.value = zones.length === 1 ? zones[0] : "";
});

// On a phone a month is wider than the screen, and today matters more than the 1st.
for (const today of document.querySelectorAll("[data-show-today] thead .today")) {
  today.closest("[data-show-today]").scrollLeft = today.offsetLeft - today.parentNode.firstElementChild.offsetWidth - today.offsetWidth;
}

for (const form of document.querySelectorAll("[data-without-empty]")) {
  form.addEventListener("formdata", ({ formData }) => [...formData].forEach(([name, value]) => value || formData.delete(name)));
}

// Showing a page changes nothing, so the page itself reports that it was shown. Its button stays if that fails.
for (const form of document.querySelectorAll("form[data-send-at-once]")) {
  const show = () => (form.hidden = false);
  form.hidden = true;
  fetch(form.action, { method: "POST", body: new FormData(form), redirect: "manual", keepalive: true }).then(
    (response) => response.type === "opaqueredirect" || show(),
    show,
  );
}
