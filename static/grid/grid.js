// The month grid as a spreadsheet: keys, mouse, clipboard and the buttons above it.

import { Selection } from "./selection.js";
import { Sync, setText } from "./sync.js";

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const FAR = 1000;
const PAGE = 10;

const table = document.querySelector(".grid");
const tools = document.getElementById("tools");
const says = document.getElementById("grid-says");
const selection = new Selection(table, describe);
const sync = new Sync(table, tools, report);
// What the last edit broke stays in view while she moves on, until the next edit.
let news = [];
let field = null;
let isDragging = false;

function line(text, className = "") {
  return Object.assign(document.createElement("span"), { textContent: text, className });
}

function describe(cell) {
  const heading = selection.headings[selection.active.column].title.trim();
  const notes = cell.title.split("\n").filter((note) => note && !news.some((said) => said.textContent === note));
  says.replaceChildren(...news, line([`${cell.parentNode.cells[0].textContent}, ${heading}`, ...notes].join(" · "), "quiet"));
}

function report({ refusal, notes = [], broken = [], missed = [], adds = false }) {
  news = [
    ...(adds ? news : []),
    ...(refusal ? [line(refusal, "warning-text")] : []),
    ...notes.map((note) => line(note)),
    ...broken.slice(0, 5).map((text) => line(text, "warning-text")),
    ...missed.slice(0, 3).map((text) => line(text, "quiet")),
  ];
  describe(selection.cellAt(selection.active));
}

function editAt(position, what, value) {
  const cell = selection.cellAt(position);
  if (what === "code") {
    setText(cell, value === "OFF" ? "·" : value.slice(0, 3));
    cell.classList.add("unsaved");
  }
  const day = selection.headings[position.column].dataset.day;
  return { nurse: cell.parentNode.dataset.nurse, day, what, value, seen: cell.dataset.code ?? "" };
}

function fill(what, value) {
  sync.edit(selection.positions.flat().map((position) => editAt(position, what, value)));
}

function toggle(what, className) {
  const filled = selection.marked.filter((cell) => cell.dataset.code || cell.classList.contains("unsaved"));
  fill(what, filled.length && filled.every((cell) => cell.classList.contains(className)) ? "" : "yes");
}

const actions = {
  undo: () => sync.undo(),
  redo: () => sync.redo(),
  pin: () => toggle("pin", "pinned"),
  charge() {
    const cell = selection.cellAt(selection.active);
    sync.edit([editAt(selection.active, "charge", cell.classList.contains("charge") ? "" : "yes")]);
  },
  leave: () => openForSelection(tools.dataset.leave),
  hours: () => openForSelection(tools.dataset.hours),
};

function openForSelection(address) {
  const { left, width } = selection.bounds;
  const [first_day, last_day] = [left, left + width - 1].map((column) => selection.headings[column].dataset.day);
  const query = new URLSearchParams({ nurse: selection.rows[selection.active.row].dataset.nurse, first_day, last_day });
  sync.afterwards(() => location.assign(`${address}?${query}`));
}

// The key that opened the field then goes into it, which is also how an input method gets started.
function startTyping(text = "") {
  field = Object.assign(document.createElement("input"), { value: text, autocomplete: "off", ariaLabel: tools.dataset.codeLabel });
  field.addEventListener("blur", () => stopTyping(true));
  selection.cellAt(selection.active).append(field);
  field.focus();
}

function stopTyping(keep) {
  const typed = field;
  if (!typed) return;
  field = null;
  if (document.activeElement === typed) typed.parentNode.focus();
  typed.remove();
  if (keep) fill("code", typed.value);
}

function keyInField(event) {
  const back = event.shiftKey ? -1 : 1;
  const step = { ...ARROWS, Enter: [back, 0], Tab: [0, back] }[event.key];
  if (event.isComposing || !(step || event.key === "Escape")) return;
  event.preventDefault();
  stopTyping(Boolean(step));
  if (step && (selection.marked.length === 1 || event.key !== "Enter")) selection.move(...step);
}

function keyInGrid(event) {
  const { key, shiftKey } = event;
  const isCommand = (event.ctrlKey || event.metaKey) && !event.altKey;
  const { row, column } = selection.active;
  const reach = isCommand ? FAR : 1;
  const moves = {
    ...Object.fromEntries(Object.entries(ARROWS).map(([name, step]) => [name, step.map((each) => each * reach)])),
    Home: [isCommand ? -FAR : 0, -FAR],
    End: [isCommand ? FAR : 0, FAR],
    PageUp: [-PAGE, 0],
    PageDown: [PAGE, 0],
  };
  const commands = {
    a: () => selection.select({ row: 0, column: 0 }, selection.last),
    z: shiftKey ? actions.redo : actions.undo,
    y: actions.redo,
    " ": () => selection.point({ column }),
  };
  const keys = {
    Enter: () => selection.move(shiftKey ? -1 : 1, 0),
    Delete: () => fill("code", ""),
    Backspace: () => fill("code", ""),
    F2: () => startTyping(selection.cellAt(selection.active).dataset.code),
    " ": shiftKey ? () => selection.point({ row }) : actions.pin,
    "*": actions.charge,
  };
  const action = key in moves ? () => selection.move(...moves[key], shiftKey) : isCommand ? commands[key.toLowerCase()] : keys[key];
  if (action) {
    event.preventDefault();
    action();
  } else if (!isCommand && (key.length === 1 || key === "Process")) {
    startTyping();
  }
}

table.addEventListener("keydown", (event) => (field ? keyInField(event) : keyInGrid(event)));
table.addEventListener("focusin", () => selection.marked.length || selection.select(selection.active));
table.addEventListener("dblclick", ({ target }) => {
  if (target === selection.cellAt(selection.active)) startTyping(target.dataset.code);
});

function pointedAt({ target }) {
  const cell = target !== field && target.closest("td, th");
  return cell && selection.positionOf(cell);
}

table.addEventListener("mousedown", (event) => {
  const position = event.button === 0 && pointedAt(event);
  if (!position) return;
  event.preventDefault();
  stopTyping(true);
  selection.point(position, event.shiftKey);
  isDragging = true;
});
table.addEventListener("mouseover", (event) => isDragging && pointedAt(event) && selection.point(pointedAt(event), true));
document.addEventListener("mouseup", () => (isDragging = false));

tools.addEventListener("click", ({ target }) => {
  if (!target.matches("button")) return;
  selection.select(selection.active, selection.corner);
  if (target.dataset.do) actions[target.dataset.do]();
  else fill("code", target.dataset.code);
});

// A button or a link must not act on a roster that still has edits on their way.
document.addEventListener("click", (event) => {
  const pressed = event.target.closest("#state button, #state a");
  if (!pressed || !sync.waiting.length) return;
  event.preventDefault();
  event.stopPropagation();
  const again = () => [...document.querySelectorAll("#state button, #state a")].find((each) => each.textContent === pressed.textContent);
  sync.afterwards(() => again()?.click());
}, true);

// As tab-separated text, which is what spreadsheets put on the clipboard.
function copy(event) {
  const shown = (cell) => (cell.matches(".leave, .unsaved") ? cell.textContent : (cell.dataset.code ?? ""));
  const lines = selection.positions.map((row) => row.map((position) => shown(selection.cellAt(position))).join("\t"));
  event.clipboardData.setData("text/plain", lines.join("\n") + "\n");
  if (event.type === "cut") fill("code", "");
}

// A block is repeated over a selection that it fits evenly.
function paste(event) {
  const text = event.clipboardData.getData("text/plain");
  if (!text) return;
  const block = text.replace(/\r?\n$/, "").split(/\r?\n/).map((row) => row.split("\t"));
  const blockWidth = block.reduce((widest, row) => Math.max(widest, row.length), 0);
  const { top, left, ...size } = selection.bounds;
  const height = size.height % block.length ? block.length : size.height;
  const width = size.width % blockWidth ? blockWidth : size.width;
  selection.select({ row: top, column: left }, { row: top + height - 1, column: left + width - 1 });
  const valueAt = ({ row, column }) => block[(row - top) % block.length][(column - left) % blockWidth] ?? "";
  sync.edit(selection.positions.flat().map((position) => editAt(position, "code", valueAt(position))));
  if (selection.marked.length < height * width) sync.afterwards(() => says.prepend(line(tools.dataset.clipped)));
}

for (const [type, handle] of Object.entries({ copy, cut: copy, paste })) {
  document.addEventListener(type, (event) => {
    if (field || !table.contains(document.activeElement)) return;
    event.preventDefault();
    handle(event);
  });
}
