// The report's Gantt chart, with what the board adds: locks, lateness, the freeze and the chosen order.
import { byId } from "./dom.js";
import { on, store, update } from "./store.js";
import { batchOf, keyOf, lockOf, nearest } from "./week.js";

export let gantt = null;

export function batchAt({ bar, lane, time }) {
  if (bar?.look !== "run" && bar?.look !== "setup") return null;
  const machine = store.week.machines.find((each) => each.lane === lane);
  return nearest(machine?.batches.filter((batch) => batch.order.index === bar.order) ?? [], time);
}

function decorate({ x, rows, left, right, height, from, to }, pen) {
  const { week } = store, picked = batchOf(week, store.picked), { frozenUntil } = week.view;
  byId("range").value = `${week.clock.moment(from)} to ${week.clock.moment(to, true)}`;
  pen.save();
  pen.clip(new Path2D(`M${left} 0H${right}V${height}H${left}Z`));
  const fill = (colour, ...box) => Object.assign(pen, { fillStyle: colour }).fillRect(...box);
  if (frozenUntil !== null) {
    fill("#1769aa26", left, 0, x(frozenUntil) - left, height);
    fill("#1769aa", x(frozenUntil) - 1, 0, 2, height);
  }
  for (const batch of week.batches.filter(({ start, end }) => end >= from && start <= to)) {
    const { order, start, end } = batch, { barTop, barHeight } = rows[batch.machine.lane], width = x(end) - x(start);
    const overdue = Math.max(start, order.dueTime);
    if (order.late && overdue < end) fill(week.data.colours.late, x(overdue), barTop + barHeight - 1, x(end) - x(overdue), 3);
    if (lockOf(batch)) fill(GANTT_INK, x(start), barTop - 2, width, 3);
    if (order === picked?.order) {
      Object.assign(pen, { strokeStyle: batch === picked ? "#1769aa" : GANTT_INK, lineWidth: batch === picked ? 3 : 1.2 });
      pen.strokeRect(x(start), barTop - 1, width, barHeight + 2);
    }
  }
  pen.restore();
}

// Pan and scroll no more than it takes to show this.
export function reveal(lane, start, end = start) {
  const { from, to, rows } = gantt.geometry, pane = byId("pane"), head = gantt.lanesCanvas.offsetTop, { top, height } = rows[lane];
  if (end < from || start > to) gantt.look(start - (to - from) / 3, to - from);
  pane.scrollTop = Math.min(top, Math.max(pane.scrollTop, head + top + height - pane.clientHeight));
}

export function pick(batch) {
  update({ picked: keyOf(batch) });
  if (batch) reveal(batch.machine.lane, batch.start, batch.end);
}

export function wireChart(onGrab) {
  const markOf = () => batchOf(store.week, store.picked)?.order.index ?? null;
  let marked = null;
  const highlight = () => gantt.highlight(null, (marked = markOf()));

  on("week", () => {
    const { clock, data, scene } = store.week;
    document.querySelector("main").hidden = false;
    gantt ??= makeGantt(byId("gantt"), {
      clock,
      colours: data.colours,
      describe: (bar) => describeBar(store.week.data, store.week.clock, store.week.plan, bar),
      onPick: (_, hit) => update({ picked: keyOf(batchAt(hit)) }),
      onGrab,
      onDraw: decorate,
    });
    Object.assign(byId("gantt"), { role: "application", ariaLabel: "Schedule. Arrow keys choose an order. Enter picks it up and drops it, and L locks it." });
    gantt.show(scene, { keepRange: true, clock, room: innerWidth > 900 && byId("pane").clientHeight });
    if (marked !== markOf()) highlight();
    byId("zoom-week").hidden = gantt.geometry.length < 1.5 * clock.weekFrom(0);
  });
  on("picked", highlight);
  byId("zoom-in").onclick = () => gantt.zoom(2);
  byId("zoom-out").onclick = () => gantt.zoom(0.5);
  byId("zoom-week").onclick = () => gantt.look(gantt.geometry.from, store.week.clock.weekFrom(gantt.geometry.from));
  byId("zoom-all").onclick = () => gantt.showAll();
}
