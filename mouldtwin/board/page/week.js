// The server's view, indexed for the page. A batch is an order's neighbouring runs on one machine.
export function weekOf(view) {
  const data = view.chart, plan = unpackPlan(data, data.plans[1]), scene = sceneOf(data, plan, "machine");
  const stageOf = new Map(data.machines.map(([name], index) => [name, view.stages[index]]));
  const orders = view.orders.map((order, index) => {
    const [name, product, dueTime, due, extra] = data.orders[index];
    return { ...order, index, name, product, dueTime, due, extra, colour: data.colours.orders[index % data.colours.orders.length] };
  });
  const machines = scene.lanes.flatMap(({ kind, name, bars }, lane) => {
    if (kind !== "machine") return [];
    const machine = { name, lane, stage: stageOf.get(name), batches: [] };
    for (const { activity, start, end } of bars.filter((bar) => bar.look === "run" && bar.activity.timeLeft === null)) {
      const last = machine.batches.at(-1), order = orders[activity.order];
      if (last?.order === order) last.end = end;
      else machine.batches.push({ order, machine, sublot: activity.sublot, start, end });
    }
    return [machine];
  });
  return { view, data, plan, scene, orders, machines, clock: makeClock(data), batches: machines.flatMap((each) => each.batches) };
}

export const middleOf = ({ start, end }) => (start + end) / 2;
export const keyOf = (batch) => batch && { order: batch.order.name, machine: batch.machine.name, sublot: batch.sublot };
export const lockOf = ({ order, machine }) => order.locks.find((lock) => lock.machine === machine.name);

// The batch that a key means now. An edit may have taken it to another machine of its stage.
export function batchOf(week, key) {
  if (!week || !key) return null;
  const own = week.batches.filter((batch) => batch.order.name === key.order);
  const stage = week.machines.find((machine) => machine.name === key.machine)?.stage;
  const there = own.filter((batch) => batch.machine.name === key.machine);
  return there.findLast((batch) => batch.sublot <= key.sublot) ?? there[0] ?? own.find((batch) => batch.machine.stage === stage) ?? own[0] ?? null;
}

export function nearest(batches, time) {
  const distance = ({ start, end }) => Math.max(start - time, time - end, 0);
  return batches.reduce((best, batch) => (best && distance(best) <= distance(batch) ? best : batch), null);
}

export const machinesFor = (week, { order, machine }) =>
  week.machines.filter((each) => each.stage === machine.stage && order.fits.includes(each.name));

// Where an order can go on a machine: before each batch of another order, or last.
export function slotsOn(machine, order) {
  const others = machine.batches.filter((batch) => batch.order !== order);
  return [...others, null].map((before, index) => ({ machine, before, time: before?.start ?? others[index - 1]?.end ?? 0 }));
}

export const slotAt = (machine, order, time) => slotsOn(machine, order).find(({ before }) => !before || time < middleOf(before));
export const wordsFor = ({ before }) => (before ? `before ${before.order.name}` : "last");
export const moveTo = (order, { machine, before }) =>
  ({ kind: "move", order: order.name, machine: machine.name, before: before && [before.order.name, before.sublot] });
