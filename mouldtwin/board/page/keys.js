// All that the pointer does on the chart, from the keyboard.
import { carried, pickUp } from "./carrying.js";
import { gantt, pick, reveal } from "./chart.js";
import { byId, say } from "./dom.js";
import { toggleLock } from "./picked.js";
import { store } from "./store.js";
import { batchOf, middleOf, nearest, slotAt, slotsOn } from "./week.js";

const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const beside = (list, index, step) => list[index + step] ?? list[index];

function choose(batch, [along, across]) {
  const busy = store.week.machines.filter((machine) => machine.batches.length), { batches } = batch?.machine ?? busy[0];
  if (!batch) batch = nearest(batches, gantt.geometry.from);
  else if (along) batch = beside(batches, batches.indexOf(batch), along);
  else batch = nearest(beside(busy, busy.indexOf(batch.machine), across).batches, middleOf(batch));
  pick(batch);
  say(`${batch.order.name} on ${batch.machine.name}, from ${store.week.clock.moment(batch.start)}. Enter picks it up.`);
}

function carry([along, across]) {
  const { batch: { order }, fitting, slot } = carried, machine = beside(fitting, fitting.indexOf(slot.machine), across);
  const slots = slotsOn(machine, order);
  const next = machine === slot.machine ? beside(slots, slots.findIndex(({ before }) => before === slot.before), along) : slotAt(machine, order, slot.time);
  reveal(machine.lane, next.time);
  carried.hover(next);
}

function putBack() {
  say(`${carried.batch.order.name} was put back.`);
  carried.putBack();
}

// It returns false for a key that is the chart's own.
function onChartKey({ key, shiftKey }) {
  const batch = batchOf(store.week, store.picked), step = !shiftKey && STEPS[key], isEnter = key === "Enter" || key === " ";
  if (carried) {
    if (key === "Escape") putBack();
    else if (isEnter) carried.drop();
    else if (step && carried.fitting.includes(carried.slot?.machine)) carry(step);
    return key !== "Tab";
  }
  if (step) choose(batch, step);
  else if (batch && isEnter) pickUp(batch).hover(slotAt(batch.machine, batch.order, middleOf(batch)));
  else if (batch && key.toLowerCase() === "l") toggleLock(batch);
  else if (key === "Escape") pick(null);
  else return false;
  return true;
}

export function wireKeys() {
  byId("gantt").addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey || event.altKey) && onChartKey(event)) event.preventDefault();
  });
  byId("gantt").addEventListener("blur", () => carried && putBack());
  addEventListener("keydown", (event) => {
    const button = { z: event.shiftKey ? "redo" : "undo", y: "redo", s: "save" }[event.key?.toLowerCase()];
    const isTyping = event.target.matches?.("input") && button !== "save";
    if (!button || !(event.ctrlKey || event.metaKey) || isTyping || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    byId(button).click();
  });
}
