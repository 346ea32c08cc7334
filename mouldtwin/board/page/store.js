// What the page knows. The server owns the plan, so nothing here is ever worked out from an edit.
export const store = {
  status: null,
  week: null, // see week.js
  picked: null, // { order: its name, machine, sublot }
  chances: null,
  scenarios: [],
  folder: "",
};

const listeners = { status: [], week: [], picked: [], chances: [] };

export function on(keys, listener) {
  for (const key of keys.split(" ")) listeners[key].push(listener);
}

// Each listener runs once, however many of its keys change.
export function update(changes) {
  Object.assign(store, changes);
  for (const listener of new Set(Object.keys(changes).flatMap((key) => listeners[key] ?? []))) listener();
}
