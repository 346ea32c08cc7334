// A small chart for each mould: its age over the plan, against its limit.
function drawAges(container, data, clock, bars) {
  const WIDTH = 240, HEIGHT = 64, RUN = 0, SERVICE = 2;
  const horizon = bars.reduce((latest, bar) => Math.max(latest, bar.end), 0) || 1;
  const histories = data.moulds.map(([, , age]) => [[0, age]]);
  for (const { kind, mould, start, end, age } of bars) {
    const history = histories[mould];
    if (kind === RUN) history?.push([start, history.at(-1)[1]], [end, age]);
    if (kind === SERVICE) history.push([end, age], [end, 0]);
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

  const charts = data.moulds.map(([name, limit, , unit], index) => {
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
