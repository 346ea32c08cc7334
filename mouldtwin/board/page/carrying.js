// An order in the hand, by pointer or by keyboard. It is drawn over the chart, so nothing is repainted meanwhile.
import { batchAt, gantt } from "./chart.js";
import { byId, made, say } from "./dom.js";
import { send } from "./server.js";
import { on, store, update } from "./store.js";
import { keyOf, machinesFor, moveTo, slotAt, wordsFor } from "./week.js";

const EDGE = 24, SCROLL = 14;
export let carried = null;

function place(element, sides) {
  for (const [side, pixels] of Object.entries(sides)) element.style[side] = `${pixels}px`;
  return element;
}

export function pickUp(batch) {
  carried?.putBack();
  const { order } = batch, { rows, height } = gantt.geometry, fitting = machinesFor(store.week, batch);
  const veils = rows.flatMap((row, lane) => (fitting.some((each) => each.lane === lane) ? [] : [
    place(made("div", { className: "veil", title: store.week.scene.lanes[lane].name }), { top: row.top, height: row.height }),
  ]));
  const mark = made("div", { className: "slot" }), ghost = made("div", { className: "ghost" }, order.name);
  const overlay = place(made("div", { className: "overlay" }, ...veils, mark, ghost), { top: gantt.lanesCanvas.offsetTop, height });
  ghost.style.background = order.colour;
  byId("gantt").append(overlay);

  const hand = {
    batch,
    fitting,
    slot: null,
    // Without a pointer, the order sits at its slot.
    hover(slot, pointer) {
      const { x, left, right } = gantt.geometry, row = rows[(slot?.machine ?? batch.machine).lane], fits = fitting.includes(slot?.machine);
      const at = Math.max(left, Math.min(right, x(slot?.time ?? 0))), width = Math.min(240, x(batch.end) - x(batch.start));
      const centre = pointer?.y ?? row.barTop + row.barHeight / 2, depth = Math.max(20, row.barHeight - 6);
      hand.slot = slot;
      place(Object.assign(mark, { hidden: !fits }), { left: at, top: row.top - 3, height: row.height + 6 });
      place(ghost, { left: (pointer?.x ?? at) + 6, top: centre - depth / 2, minWidth: width, height: depth }).classList.toggle("barred", !fits);
      say(fits ? `${order.name} to ${slot.machine.name}, ${wordsFor(slot)}` : `${order.name} can go on ${fitting.map(({ name }) => name).join(", ")}`);
    },
    putBack() {
      overlay.remove();
      if (carried === hand) carried = null;
    },
    // A machine that does not fit is sent too, as the server knows why not.
    async drop() {
      carried = null;
      if (!hand.slot) say(`${order.name} was put back.`);
      else if (!store.status.isReady) say("Getting ready, which takes a minute or two the first time…");
      if (hand.slot) await send(moveTo(order, hand.slot));
      overlay.remove();
    },
  };
  return (carried = hand);
}

export function onGrab(hit) {
  const batch = batchAt(hit);
  if (!batch) return null;
  update({ picked: keyOf(batch) });
  const hand = pickUp(batch);

  function move({ lane, time }, { clientX, clientY }) {
    if (carried !== hand) return;
    const canvas = gantt.lanesCanvas.getBoundingClientRect(), pane = byId("pane").getBoundingClientRect();
    const isInside = pane.left <= clientX && clientX <= pane.right && clientY <= pane.bottom;
    const machine = isInside && store.week.machines.find((each) => each.lane === lane);
    hand.hover(machine ? slotAt(machine, batch.order, time) : null, { x: clientX - canvas.left, y: clientY - canvas.top });
    const { from, to, left, right } = gantt.geometry, x = clientX - canvas.left;
    if (x > right - EDGE || x < left) gantt.look(from + ((x < left ? -SCROLL : SCROLL) * (to - from)) / (right - left), to - from);
    if (clientY > pane.bottom - EDGE) byId("pane").scrollTop += SCROLL;
    if (clientY < pane.top + gantt.lanesCanvas.offsetTop) byId("pane").scrollTop -= SCROLL;
  }
  return { move, drop: () => carried === hand && hand.drop(), cancel: hand.putBack };
}

on("week", () => carried?.putBack()); // another tab or a search has changed the plan
