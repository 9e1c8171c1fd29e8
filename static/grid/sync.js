// Sends edits to the server one batch at a time, and shows the month as the server then has it.
// No rule is known here: what an edit breaks comes back with the answer.

const POLL_MILLISECONDS = 4000;
const PAUSE_MILLISECONDS = 500;
const RETRY_MILLISECONDS = 2000;
// A request that hangs would hold back every later edit.
const TIMEOUT_MILLISECONDS = 30000;
const LIVE_PARTS = ["state", "notices", "findings"];

export class Sync {
  constructor(table, tools, say) {
    Object.assign(this, { table, tools, say, undone: [], done: [], waiting: [], isBusy: false, isWhole: true });
    this.revision = tools.dataset.revision;
    setInterval(() => this.poll(), POLL_MILLISECONDS);
    addEventListener("beforeunload", (event) => this.waiting.length && event.preventDefault());
  }

  edit(edits) {
    if (edits.length) this.queue({ edits });
  }

  undo() {
    this.queue({ from: this.done, onto: this.undone });
  }

  redo() {
    this.queue({ from: this.undone, onto: this.done });
  }

  // Runs once nothing is left to save.
  afterwards(action) {
    this.queue({ action });
  }

  queue(batch) {
    this.waiting.push(batch);
    this.work();
  }

  async work() {
    if (this.isBusy) return;
    this.isBusy = true;
    this.table.setAttribute("aria-busy", "true");
    try {
      while (this.waiting.length) {
        const batch = this.waiting[0];
        if (!batch.action) await this.send(batch);
        this.waiting.shift();
        if (batch.action) setTimeout(batch.action);
      }
    } catch {
      this.waiting = [];
      this.say({ refusal: this.tools.dataset.unreachable });
    }
    this.isBusy = false;
    this.table.removeAttribute("aria-busy");
  }

  async send(batch) {
    const edits = batch.edits ?? batch.from.pop();
    if (!edits) return;
    const headers = { "X-CSRFToken": this.tools.querySelector("[name=csrfmiddlewaretoken]").value };
    const answer = await this.postUntilAnswered({ method: "POST", headers, body: JSON.stringify(edits) });
    if (answer.undo?.length) {
      (batch.onto ?? this.done).push(answer.undo);
      if (!batch.onto) this.undone.length = 0;
      this.rebase(answer.undo);
    }
    this.tools.querySelector("[data-do=undo]").disabled = !this.done.length;
    this.tools.querySelector("[data-do=redo]").disabled = !this.undone.length;
    this.show(answer);
  }

  // Edits are kept through a lost signal and a busy database. One that arrives twice is made once.
  async postUntilAnswered(options) {
    while (true) {
      const response = await this.fetch({ ...options, redirect: "manual" }).catch(() => null);
      const isToRetry = !response || response.status >= 502;
      const text = isToRetry ? null : await response.text().catch(() => null);
      // This throws for anything but the script's own answer, as after logging out.
      if (text !== null) return JSON.parse(text);
      this.say({ refusal: this.tools.dataset.retrying });
      await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
    }
  }

  // Edits that were typed meanwhile have seen our own changes, though the cells did not show them yet.
  rebase(undo) {
    const codes = new Map(undo.filter((edit) => edit.what === "code").map((edit) => [edit.nurse + edit.day, edit.seen]));
    for (const edit of this.waiting.slice(1).flatMap((batch) => batch.edits ?? [])) {
      edit.seen = codes.get(edit.nurse + edit.day) ?? edit.seen;
    }
  }

  fetch(options) {
    const query = `revision=${this.revision}${this.isWhole ? "" : "&whole"}`;
    return fetch(`${this.tools.dataset.address}?${query}`, { redirect: "error", signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS), ...options });
  }

  async poll() {
    // Not during typing: nobody would notice the cell change under their hands.
    const isIdle = () => !this.isBusy && !this.isReloading && !document.hidden && !this.table.querySelector("input");
    if (!isIdle() || this.isPolling) return;
    const revision = this.revision;
    this.isPolling = true;
    const answer = await this.fetch()
      .then((response) => response.status === 200 && response.json())
      .catch(() => null);
    this.isPolling = false;
    if (answer && isIdle() && revision === this.revision) this.show(answer);
  }

  // Only once, since a second reload would start a slow one anew.
  reload() {
    if (!this.isReloading) this.afterwards(() => location.reload());
    this.isReloading = true;
  }

  show(answer) {
    if (!answer.rows) return this.say(answer);
    const [nurses, cover] = [[...this.table.tBodies[0].rows], [...this.table.tFoot.rows]];
    const isSameShape =
      String(answer.nurses) === String(nurses.map((row) => row.dataset.nurse)) &&
      answer.cover.length === cover.length &&
      answer.cover[0].length === cover[0].cells.length;
    if (!isSameShape) return this.reload();
    const patchRow = (row, cells) => cells?.forEach((cell, column) => patch(row.cells[column], cell));
    for (const row of nurses) patchRow(row, answer.rows[row.dataset.nurse]);
    cover.forEach((row, index) => patchRow(row, answer.cover[index]));

    const before = findings();
    const parts = new DOMParser().parseFromString(answer.parts, "text/html");
    const isNews = String(answer.revision) !== this.revision || Boolean(answer.undo || answer.refusal);
    const changed = [...(isNews ? LIVE_PARTS : []), ...(answer.is_whole ? ["preferences"] : [])];
    for (const id of changed) document.getElementById(id).replaceWith(parts.getElementById(id));
    if (String(answer.revision) !== this.revision) document.getElementById("until-edited")?.remove();
    this.isWhole = answer.is_whole;
    clearTimeout(this.pause);
    if (!this.isWhole) this.pause = setTimeout(() => this.poll(), PAUSE_MILLISECONDS);
    this.revision = String(answer.revision);
    const [broken, missed] = findings().map((lines, kind) => lines.filter((line) => !before[kind].includes(line)));
    this.say({ ...answer, broken, missed, adds: !isNews });
  }
}

function findings() {
  return ["#broken li", "#preferences li"].map((lines) => [...document.querySelectorAll(lines)].map((line) => line.textContent));
}

export function setText(cell, text) {
  // The cell may also hold the field that is being typed in.
  if (cell.firstChild?.nodeType !== Node.TEXT_NODE) cell.prepend("");
  if (cell.firstChild.data !== text) cell.firstChild.data = text;
}

function patch(cell, [text, ...values]) {
  setText(cell, text);
  ["class", "title", "data-code", "data-aside"].forEach((name, index) => {
    if (!values[index]) cell.removeAttribute(name);
    else if (cell.getAttribute(name) !== values[index]) cell.setAttribute(name, values[index]);
  });
}
