// The chosen order: its facts, why it is late, and a form that moves or locks it.
import { pick } from "./chart.js";
import { byId, made, offer } from "./dom.js";
import { send } from "./server.js";
import { on, store } from "./store.js";
import { batchOf, lockOf, machinesFor, middleOf, moveTo, slotAt, slotsOn, wordsFor } from "./week.js";

const current = () => batchOf(store.week, store.picked);
const fields = () => byId("move").elements;
const chosenMachine = () => store.week.machines.find(({ name }) => name === fields().machine.value);

export const toggleLock = (batch) => send({ kind: lockOf(batch) ? "unlock" : "lock", order: batch.order.name, machine: batch.machine.name });

function offerSlots() {
  const batch = current(), slots = slotsOn(chosenMachine(), batch.order), { before } = slotAt(chosenMachine(), batch.order, middleOf(batch));
  offer(fields().before, slots.map((slot, index) => [index, wordsFor(slot)]), slots.findIndex((slot) => slot.before === before));
}

function show() {
  const batch = current();
  byId("picked").hidden = !batch;
  if (!batch) return;
  const { order } = batch, outlook = store.chances?.orders[order.index], line = (text, className = "") => text && made("p", { className }, text);
  byId("picked-name").textContent = order.name;
  byId("picked-facts").replaceChildren(...[
    line([`${order.quantity.toLocaleString("en-GB")} × ${order.product}`, ...order.extra.map((pair) => pair.join(": "))].join(" · ")),
    line(order.made),
    line(`Due ${order.due}, done ${order.done}${order.wasDone ? ` (was ${order.wasDone})` : ""}.`),
    line(outlook && `In 90% of runs it is done by ${outlook.p90}.`),
    ...order.locks.map(({ machine, rank }) => line(`Locked on ${machine}${rank ? ", in its turn" : ""}.`)),
    line(order.why, "worse"),
    line(outlook && store.chances.allowsFor, "hint"),
  ].filter(Boolean));
  offer(fields().machine, store.week.machines.filter((each) => each === batch.machine || machinesFor(store.week, batch).includes(each)).map(({ name }) => [name, name]), batch.machine.name);
  offerSlots();
  byId("lock").textContent = lockOf(batch) ? "Unlock" : "Lock";
}

export function wirePicked() {
  on("week picked chances", show);
  fields().machine.onchange = offerSlots;
  byId("unpick").onclick = () => pick(null);
  byId("lock").onclick = () => toggleLock(current());
  byId("move").onsubmit = (event) => {
    event.preventDefault();
    const { order } = current();
    send(moveTo(order, slotsOn(chosenMachine(), order)[fields().before.value]));
  };
}
