// A rush order, a press that is down, and the freeze. Each opens with a guess from the chosen order.
import { gantt } from "./chart.js";
import { all, byId, made, offer, say } from "./dom.js";
import { send } from "./server.js";
import { store } from "./store.js";
import { batchOf } from "./week.js";

const same = (names) => names.map((name) => [name, name]);

const DIALOGS = {
  rush: {
    fill(fields, batch) {
      offer(fields.product, same(store.week.view.products), batch?.order.product);
      offer(fields.scenario, [["", "nothing going wrong"], ...same(store.scenarios)], byId("scenario").value);
      fields.name.value = "";
    },
    edit: ({ product, quantity, lot_size, name, scenario }) =>
      ({ product, quantity: Number(quantity), lot_size: Number(lot_size) || null, name: name.trim() || null, scenario: scenario || null }),
  },
  down: {
    fill(fields, batch) {
      const { clock, machines, view } = store.week, start = batch?.start ?? gantt.geometry.from;
      offer(fields.machine, same(machines.map(({ name }) => name)), batch?.machine.name);
      fields.start.value = clock.typed(start);
      fields.end.value = clock.typed(batch?.end ?? start + aDay(), true);
      byId("stops").replaceChildren(...view.stops.map(({ index, text }) =>
        made("li", {}, text, made("button", { type: "button", onclick: () => submit("down", { kind: "up", index }) }, "Take back"))));
    },
    edit: (values) => values,
  },
  freeze: {
    fill(fields, batch) {
      const { clock, view } = store.week;
      fields.until.value = clock.typed(view.frozenUntil ?? batch?.end ?? gantt.geometry.origin + aDay(), true);
      byId("thaw").hidden = view.frozenUntil === null;
    },
    edit: (values) => values,
  },
};

const aDay = () => Math.min(store.week.clock.weekFrom(0), gantt.geometry.length) / 5;

async function submit(id, edit) {
  say("");
  const refusal = await send(edit);
  if (refusal) byId(id).querySelector(".refusal").textContent = refusal;
  else byId(id).close();
}

function open(id) {
  const dialog = byId(id), { unit } = store.week.clock;
  for (const field of all("[data-time]", dialog)) Object.assign(field, { type: unit ? "number" : "datetime-local", step: unit ? "any" : 60, title: unit });
  for (const refusal of all(".refusal", dialog)) refusal.textContent = "";
  DIALOGS[id]?.fill(dialog.firstElementChild.elements, batchOf(store.week, store.picked));
  dialog.showModal();
}

export function wireDialogs() {
  for (const button of all("[data-opens]")) button.onclick = () => open(button.dataset.opens);
  for (const button of all("[data-closes]")) button.onclick = () => button.closest("dialog").close();
  for (const [kind, { edit }] of Object.entries(DIALOGS)) {
    byId(kind).firstElementChild.onsubmit = (event) => {
      event.preventDefault();
      submit(kind, { kind, ...edit(Object.fromEntries(new FormData(event.target))) });
    };
  }
  byId("thaw").onclick = () => submit("freeze", { kind: "freeze", until: null });
}
