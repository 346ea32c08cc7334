// A small chart for each mould, and each machine that wears: its age over the plan, against its limit.
function drawAges(container, data, clock, activities) {
  const WIDTH = 240, HEIGHT = 64;
  const horizon = activities.reduce((latest, each) => Math.max(latest, each.end), 0) || 1;
  const things = [...data.moulds, ...data.machines], histories = things.map(([, , age]) => [[0, age]]);
  for (const { kind, mould, machine, start, end, age, machineAge } of activities) {
    const ofMould = mould === null ? null : histories[mould], ofMachine = machineAge === null ? null : histories[data.moulds.length + machine];
    if (kind === "run") ofMould?.push([start, ofMould.at(-1)[1]], [end, age]);
    if (kind === "run") ofMachine?.push([start, ofMachine.at(-1)[1]], [end, machineAge]);
    if (kind === "service") ofMould.push([end, age], [end, 0]);
    if (kind === "machine_service") ofMachine?.push([end, machineAge], [end, 0]);
  }

  function shape(name, attributes, ...children) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
    node.append(...children);
    return node;
  }

  function element(name, ...children) {
    const node = document.createElement(name);
    node.append(...children);
    return node;
  }

  const charts = things.flatMap(([name, limit, , unit], index) => {
    if (!limit) return [];
    const history = [...histories[index], [horizon, histories[index].at(-1)[1]]];
    const highest = 1.12 * history.reduce((most, [, age]) => Math.max(most, age), limit);
    const y = (age) => (HEIGHT - 1) * (1 - age / highest);
    const points = history.map(([time, age]) => `${(WIDTH * time) / horizon},${y(age)}`).join(" ");
    const chart = shape(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `Age of ${name}` },
      shape("polygon", { points: `0,${HEIGHT} ${points} ${WIDTH},${HEIGHT}`, fill: "#d5e7f6" }),
      shape("polyline", { points, fill: "none", stroke: "#1769aa", "stroke-width": 1.3 }),
      shape("line", { x2: WIDTH, y1: y(limit), y2: y(limit), stroke: data.colours.late, "stroke-dasharray": "4 3" }),
    );
    return element("figure", element("figcaption", element("b", name), element("span", `limit ${clock.number(limit)} ${unit}`)), chart);
  });
  container.replaceChildren(...charts);
}
