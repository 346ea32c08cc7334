// Talk to the server. Every request names the version of the board that this tab shows.
import { made, say } from "./dom.js";
import { store, update } from "./store.js";
import { weekOf } from "./week.js";

const GONE = "The board's server does not answer. No edit is lost: run the same serve command, and open the address that it prints.";
const STALE = 409, FORBIDDEN = 403, POLL_MS = { searching: 250, resting: 1500 };
let queue = Promise.resolve(), pending = 0, timer, wasGone = false;

async function ask(path, options) {
  const response = await fetch(path, options).catch(() => null);
  if (!response || response.status === FORBIDDEN) throw new Error(GONE);
  if (!response.ok) throw Object.assign(new Error(await response.text()), { status: response.status });
  return response;
}

function take({ status, view, scenarios, folder }) {
  if (status.version < store.status?.version) return;
  const isNew = view && (!store.week || status.version !== store.status.version);
  update({ scenarios, folder, ...(isNew && { week: weekOf(view), chances: null }), status });
  if (status.trouble || isNew) say(status.trouble || view.note, Boolean(status.trouble));
}

export const load = async () => take(await (await ask("state")).json());

// It resolves to why the edit was refused, or to "". Edits go one at a time.
// Undo, redo and save mean the board as the edits before them leave it. Any other means it as it was seen.
export function send(edit) {
  const seen = store.status.version, followsOn = ["undo", "redo", "save", "stop"].includes(edit.kind);
  const hasToWait = pending++ > 0;
  document.body.classList.add("busy");
  queue = queue.then(async () => {
    try {
      if (hasToWait && !followsOn && seen !== store.status.version) throw new Error("The plan changed meanwhile. Try that again.");
      const body = JSON.stringify({ version: followsOn ? store.status.version : seen, edit });
      take(await (await ask("edit", { method: "POST", headers: { "Content-Type": "application/json" }, body })).json());
      return "";
    } catch (error) {
      return await explain(error);
    } finally {
      document.body.classList.toggle("busy", --pending > 0);
      watch();
    }
  });
  return queue;
}

async function explain(error) {
  if (error.status === STALE) await load().catch(() => {});
  say(error.message, true);
  return error.message;
}

const about = (path, scenario) => `${path}?${new URLSearchParams({ version: store.status.version, scenario })}`;

export const fetchChances = async (scenario) => (await ask(about("chances", scenario))).json();

export async function download(name, scenario = "") {
  say(`Writing ${name}…`);
  try {
    const href = URL.createObjectURL(await (await ask(about(name, scenario))).blob());
    made("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60e3);
    say(`Downloaded ${name}, for the plan on the board.`);
  } catch (error) {
    await explain(error);
  }
}

// Follow a search, and notice another tab's edits or a server that has gone.
export function watch() {
  clearTimeout(timer);
  timer = setTimeout(() => poll().finally(watch), store.status?.search ? POLL_MS.searching : POLL_MS.resting);
}

async function poll() {
  if (pending) return;
  try {
    const before = store.status, status = await (await ask("status")).json();
    if (pending || before !== store.status) return;
    if (wasGone) say("");
    wasGone = false;
    if (status.version !== before?.version || status.trouble !== before.trouble) await load();
    else update({ status });
  } catch (error) {
    wasGone = true;
    update({ status: store.status && { ...store.status, search: null } });
    say(error.message, true);
  }
}
