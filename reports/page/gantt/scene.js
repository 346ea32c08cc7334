// From the data that chart_data.py writes to the scene that a Gantt chart shows.
function unpackPlan(data, packed) {
  const activities = packed.activities.map((row) => {
    const [kind, machine, order, sublot, mould, start, end, age, slack, before, size, cause, downtime, blocker, machineAge, timeLeft] =
      Array.from({ length: 16 }, (_, index) => row[index] ?? null);
    const pauses = data.downtime[downtime] ?? [];
    return { kind: data.kinds[kind], machine, order, sublot, mould, start, end, age, slack, before, size, cause, pauses, blocker, machineAge, timeLeft };
  });
  return { ...packed, activities };
}

// The ways to write a run on its bar, the fullest first. `place` is its mould, or its machine in a mould's lane.
function runLabels(order, product, place) {
  const line = (...names) => names.filter(Boolean).join(" · ").replace(/\s+/g, " ");
  const ways = [[line(order), line(product, place)], [line(order, product), line(place)], [line(order, product, place)], [line(order), line(product)], [line(order, product)], [line(order)]];
  return [...new Set(ways.map((lines) => lines.filter(Boolean).join("\n")))];
}

// `view` is "machine" or "mould". Each bar keeps its `activity` and `order`, and each lane its `kind`.
function sceneOf(data, plan, view) {
  const colourOf = (kind, order) => (kind === "run" ? data.colours.orders[order % data.colours.orders.length] : undefined);
  const hasActuals = data.actual && view === "machine", late = new Set(plan.late), known = new Map();

  function labelsOf({ kind, order, machine, mould }, laneKind) {
    const [orderName, machineName, mouldName] = [data.orders[order], data.machines[machine], data.moulds[mould]].map((row) => row?.[0]);
    if (laneKind === "setter") return [machineName];
    if (laneKind === "toolroom") return [mouldName];
    if (kind !== "run") return undefined;
    if (laneKind === "mould") return [`${orderName} · ${data.orders[order][1]} on ${machineName}`, `${orderName} on ${machineName}`, machineName];
    const key = `${order} ${mould}`;
    return known.get(key) ?? known.set(key, runLabels(orderName, data.orders[order][1], mouldName)).get(key);
  }

  const barOf = (activity, laneKind) => {
    const { kind, order, start, end, pauses } = activity;
    const labels = labelsOf(activity, laneKind), isUnderWay = activity.timeLeft !== null;
    const marked = isUnderWay && labels ? [...labels.map((label) => label.replace(/$/m, " (under way)")), ...labels] : labels;
    return { activity, order, start, end, pauses, look: kind === "overhaul" ? "service" : kind, colour: colourOf(kind, order), labels: marked };
  };
  const stopBar = ([what, start, end, mould]) => ({ what, mould, start, end, pauses: [], look: "under_way", labels: runLabels(what, mould) });
  const actualsOn = (name) => data.actual.bars
    .filter(([machine]) => data.machines[machine][0] === name)
    .map(([, order, start, end, look, sublot]) => ({ isActual: true, order, sublot, start, end, look, colour: colourOf(look, order) }));
  const lanes = plan.views[view].map(([kind, name, group, downtime, indices, stops]) => ({
    kind,
    name,
    group,
    isMinor: kind === "setter" || kind === "toolroom",
    downtime: data.downtime[downtime] ?? [],
    bars: [...stops.map(stopBar), ...indices.map((index) => barOf(plan.activities[index], kind))],
    under: hasActuals && kind === "machine" ? actualsOn(name) : undefined,
  }));
  const marks = data.orders.map(([name, , time], key) => ({ key, name, time: Math.max(time, data.origin), isMissed: late.has(key) }));
  return { lanes, marks: marks.sort((a, b) => a.time - b.time), origin: data.origin, now: data.actual?.at };
}

// The activities on an order's critical path, and those that kept a mould or a setter from it.
function criticalPath(plan, order) {
  const path = new Set();
  for (let each = plan.activities[plan.lastRuns[order]]; each; each = plan.activities[each.before]) {
    path.add(each);
    if (each.blocker !== null) path.add(plan.activities[each.blocker]);
  }
  return path;
}
