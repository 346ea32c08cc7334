// A row for each mould, and each machine that wears: its age over the plan, against its limit.

// Each has a `history` of [time, age] corners, from the plan's start to `horizon`.
function agesOf(data, activities, horizon) {
  const things = [...data.moulds, ...data.machines].map(([name, limit, age, unit]) => ({ name, limit, unit, history: [[data.origin, age]], services: [] }));

  function wear({ history }, { start, end, pauses }, age) {
    const stops = pauses.filter(([from, to]) => from < end && to > start).map(([from, to]) => [Math.max(start, from), Math.min(end, to)]);
    const before = history.at(-1)[1], work = stops.reduce((left, [from, to]) => left - (to - from), end - start);
    let paused = 0;
    history.push([start, before]);
    for (const [from, to] of work > 0 ? stops : []) {
      const reached = before + ((age - before) * (from - start - paused)) / work;
      history.push([from, reached], [to, reached]);
      paused += to - from;
    }
    history.push([end, age]);
  }

  function service({ history, services }, { start, end }, age) {
    history.push([start, age], [end, age], [end, 0]);
    services.push([start, end]);
  }

  for (const activity of activities) {
    const isUnderWay = activity.timeLeft !== null, each = isUnderWay ? { ...activity, start: Math.max(activity.start, data.origin) } : activity;
    const mould = each.mould !== null && things[each.mould], machine = each.machineAge !== null && things[data.moulds.length + each.machine];
    if (each.kind === "run" && mould) wear(mould, each, each.age);
    if (each.kind === "run" && machine) wear(machine, each, each.machineAge);
    if (isUnderWay && each.kind !== "run") {
      const serviced = each.kind === "machine_service" ? machine : mould;
      if (serviced && each.kind !== "setup") serviced.history = [];
    }
    if (each.kind === "service" || each.kind === "overhaul") service(mould, each, each.age);
    if (each.kind === "machine_service" && machine) service(machine, each, each.machineAge);
  }
  return things.filter(({ limit }) => limit).map((thing) => ({
    ...thing,
    isUsed: thing.history.length > 1,
    highest: thing.history.reduce((most, [, age]) => Math.max(most, age), 0) / thing.limit,
    history: [...thing.history, [horizon, thing.history.at(-1)[1]]],
  }));
}

// Fill the table's body, those nearest to their limit first, and put the time axis in its head.
function drawAges(table, tip, data, clock, activities) {
  const WIDTH = 1000, HEIGHT = 44, { origin } = data;
  const length = activities.reduce((longest, each) => Math.max(longest, each.end - origin), 0) || 1, horizon = origin + length;
  const x = (time) => (WIDTH * (time - origin)) / length, percent = (share) => `${Math.round(100 * share)}%`;

  function filled(node, attributes, children) {
    for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
    node.append(...children);
    return node;
  }
  const shape = (name, attributes, ...children) => filled(document.createElementNS("http://www.w3.org/2000/svg", name), attributes, children);
  const element = (name, attributes, ...children) => filled(document.createElement(name), attributes, children);
  const numberCell = (value, text) => element("td", { class: "n", "data-sort": value }, text);
  const rules = (times) => times.filter((time) => time >= origin).map((time) => `M${x(time)} 0V${HEIGHT}`).join("");

  function axisTicks() {
    const count = innerWidth < 700 ? 4 : 7, all = clock.ticks(origin, horizon, count), days = all.filter((tick, index) => tick.day !== all[index - 1]?.day);
    const ticks = [], byDay = days.length > 2;
    for (const { time, label, day } of byDay ? days : all) {
      const isApart = !ticks.length || time - ticks.at(-1).time > length / (count + 1.5);
      if (isApart && time < origin + length * (1 - 0.8 / (count + 1.5))) ticks.push({ time, text: byDay ? day : `${day?.slice(0, 3) ?? ""} ${label} ${clock.unit}`.trim() });
    }
    return ticks;
  }

  function showTip({ clientX, clientY, currentTarget }, { name, limit, unit, history, services }) {
    const { left, width } = currentTarget.getBoundingClientRect(), time = origin + length * Math.max(0, Math.min(1, (clientX - left) / width));
    const next = Math.max(1, history.findIndex(([at]) => at >= time)), [[from, before], [to, after]] = history.slice(next - 1);
    const age = to > from ? before + ((after - before) * (time - from)) / (to - from) : after, reach = (3 * length) / width;
    const service = services.find(([start, end]) => start - reach <= time && time <= end + reach);
    const lines = [name, `${clock.moment(time)}: age ${clock.number(age)} of ${clock.number(limit)} ${unit} (${percent(age / limit)})`];
    if (service) lines.push(`Service from ${clock.moment(service[0])} to ${clock.moment(service[1], true)}`);
    placeTip(tip, lines.join("\n"), { clientX, clientY });
  }

  function chartOf(thing) {
    const y = (age) => (HEIGHT - 1) * (1 - age / (1.12 * thing.limit * Math.max(1, thing.highest)));
    const points = thing.history.map(([time, age]) => `${x(time).toFixed(1)},${y(age).toFixed(1)}`).join(" ");
    const chart = shape(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none", role: "img", "aria-label": `Age of ${thing.name}` },
      shape("polygon", { class: "area", points: `0,${HEIGHT} ${points} ${WIDTH},${HEIGHT}` }),
      shape("path", { class: "grid", d: rules(ticks.map(({ time }) => time)) }),
      shape("path", { class: "weekend", d: weekends }),
      shape("polyline", { class: "age", points }),
      shape("path", { class: "limit", d: `M0 ${y(thing.limit)}H${WIDTH}` }),
      shape("path", { class: "serviced", d: thing.services.map(([start, end]) => `M${x(start)} ${HEIGHT - 3}H${x(end)}`).join("") }),
    );
    chart.onpointermove = chart.onpointerdown = (event) => showTip(event, thing);
    chart.onmouseleave = () => (tip.hidden = true);
    return chart;
  }

  function rowOf(thing) {
    const { name, limit, unit, history, services, highest, isUsed } = thing, isOver = highest > 1.000001;
    const [first, last] = [history[0], history.at(-1)].map(([, age]) => age / limit);
    return element(
      "tr",
      { class: isOver ? "late" : isUsed ? "" : "unused" },
      element("td", {}, element("b", {}, name), " ", element("small", {}, `limit ${clock.number(limit)} ${unit}`)),
      element("td", { class: "chart" }, isUsed ? chartOf(thing) : "not used in this plan"),
      numberCell(first, percent(first)),
      numberCell(highest, `${isOver ? "✖ " : ""}${percent(highest)}`),
      numberCell(last, percent(last)),
      numberCell(services.length, `${services.length}`),
    );
  }

  const ticks = axisTicks(), longClosures = clock.closures.filter(isLongClosure).map(({ time }) => time);
  const weekends = rules(longClosures.length < 30 ? longClosures : []);
  const things = agesOf(data, activities, horizon).sort((a, b) => b.isUsed - a.isUsed || b.highest - a.highest);
  table.querySelector(".axis").replaceChildren(...ticks.map(({ time, text }) => element("span", { style: `left: ${(100 * x(time)) / WIDTH}%` }, text)));
  table.tBodies[0].replaceChildren(...things.map(rowOf));
  for (const header of table.querySelectorAll("th")) header.ariaSort = null;
}
