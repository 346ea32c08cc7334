// The Gantt chart. It is a canvas, because a plan can have tens of thousands of bars.
function makeGantt(canvas, data, clock, onPickOrder) {
  const RUN = 0, SETUP = 1, SERVICE = 2, KINDS = ["Run", "Setup", "Service"];
  const BAR = 26, LANE = data.actual ? 48 : 34, DUE_LANE = 36, AXIS = 40, RIGHT = 12, INK = "#1f2933", MUTED = "#5a6673";
  const pen = canvas.getContext("2d"), tip = document.getElementById("tip"), hatch = makeHatch();
  let plan, bars, horizon, from, to, left, width, order = null, path = null, drag = null;

  const x = (time) => left + ((time - from) / (to - from)) * (width - left - RIGHT);
  const timeAt = (pixel) => from + ((pixel - left) / (width - left - RIGHT)) * (to - from);
  const top = (lane) => DUE_LANE + lane * LANE + 4;
  const colourOf = (index) => data.colours.orders[index % data.colours.orders.length];
  const isLit = (bar) => order === null || (path ? path.has(bar) : bar.order === order);

  function makeHatch() {
    const tile = Object.assign(document.createElement("canvas"), { width: 5, height: 5 }), tilePen = tile.getContext("2d");
    tilePen.fillStyle = "#eef1f4";
    tilePen.fillRect(0, 0, 5, 5);
    tilePen.strokeStyle = "#97a3af";
    tilePen.stroke(new Path2D("M0 5L5 0"));
    return pen.createPattern(tile, "repeat");
  }

  function write(text, atX, atY, align, colour = INK) {
    Object.assign(pen, { textAlign: align, fillStyle: colour });
    pen.fillText(text, atX, atY);
  }

  function drawAxis(bottom) {
    let freeFrom = -Infinity, lastDay;
    for (const tick of clock.ticks(from, to, (width - left) / 95)) {
      const at = x(tick.time), fits = at >= freeFrom;
      pen.fillStyle = tick.isBreak ? "#b9c2cb" : "#e8ecf0";
      if (fits || tick.isBreak) pen.fillRect(at, DUE_LANE - 4, 1, bottom - DUE_LANE + 8);
      if (!fits) continue;
      const lines = [tick.label, tick.day !== lastDay && tick.day].filter(Boolean);
      lines.forEach((text, line) => write(text, Math.min(at, width - pen.measureText(text).width / 2), bottom + 14 + 15 * line, "center", MUTED));
      [freeFrom, lastDay] = [at + 72, tick.day];
    }
    write(clock.unit, left - 24, bottom + 14, "right", MUTED);
  }

  function drawBars() {
    const labels = [], lastLabel = [];
    for (const bar of bars) {
      if (bar.end < from || bar.start > to) continue;
      const start = Math.max(left, x(bar.start)), length = Math.max(0.7, x(bar.end) - start);
      pen.globalAlpha = isLit(bar) ? 1 : 0.15;
      pen.fillStyle = bar.kind === SETUP ? hatch : bar.kind === SERVICE ? data.colours.service : colourOf(bar.order);
      const inset = bar.kind === SERVICE ? 5 : 0;
      pen.fillRect(start, top(bar.lane) + inset, length - (length > 4 ? 1 : 0), BAR - 2 * inset);
      if (order !== null && isLit(bar)) pen.strokeRect(start, top(bar.lane), length, BAR);
      const last = lastLabel[bar.lane];
      if (bar.kind !== RUN) continue;
      if (last?.bar.order === bar.order && start - last.end < 1) last.end = start + length;
      else labels.push((lastLabel[bar.lane] = { bar, start, end: start + length }));
    }
    for (const { bar, start, end } of labels) {
      const name = data.orders[bar.order][0], room = Math.min(end, width - RIGHT) - start;
      pen.globalAlpha = isLit(bar) ? 1 : 0.3;
      if (room > 12 && pen.measureText(name).width + 3 < room) write(name, start + room / 2, top(bar.lane) + BAR / 2 + 1, "center");
    }
    pen.globalAlpha = 1;
  }

  function drawActual(bottom) {
    pen.lineWidth = 0.6;
    for (const [lane, owner, start, end, kind] of data.actual.bars) {
      if (end < from || start > to) continue;
      const shape = [Math.max(left, x(start)), top(lane) + BAR + 3, x(end) - Math.max(left, x(start)), 8];
      pen.globalAlpha = order === null || owner === order ? 1 : 0.15;
      pen.fillStyle = { run: colourOf(owner), setup: hatch, service: data.colours.service }[kind] ?? data.colours.late;
      pen.fillRect(...shape);
      pen.strokeRect(...shape);
    }
    Object.assign(pen, { globalAlpha: 1, lineWidth: 1, fillStyle: INK });
    if (data.actual.at < from) return;
    pen.fillRect(x(data.actual.at), DUE_LANE, 1.5, bottom - DUE_LANE);
    write("now ", x(data.actual.at), bottom - 6, "right");
  }

  function drawDueDates(bottom) {
    let freeFrom = -Infinity;
    for (const index of data.orders.map((_, index) => index).sort((a, b) => data.orders[a][2] - data.orders[b][2])) {
      const [name, , due] = data.orders[index], at = x(Math.max(0, due)), half = pen.measureText(name).width / 2 + 4;
      if (at < left || at > width - RIGHT || (order !== null && index !== order)) continue;
      const isLate = plan.late.includes(index), colour = isLate ? data.colours.late : INK;
      write(isLate ? "✖" : "▽", at, DUE_LANE - 10, "center", colour);
      if (index === order) pen.fillRect(at - 0.5, DUE_LANE - 2, 1.5, bottom - DUE_LANE + 2);
      if (at - half < freeFrom) continue;
      write(name, Math.min(at, width - half), 9, "center", colour);
      freeFrom = at + half;
    }
  }

  function draw() {
    const bottom = DUE_LANE + plan.lanes.length * LANE, scale = Math.max(2, devicePixelRatio);
    width = canvas.clientWidth;
    Object.assign(canvas, { width: width * scale, height: (bottom + AXIS) * scale });
    canvas.style.height = `${bottom + AXIS}px`;
    pen.scale(scale, scale);
    Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle", strokeStyle: INK });
    left = Math.min(190, 16 + Math.max(...[...plan.lanes, "due dates"].map((name) => pen.measureText(name).width)));
    drawAxis(bottom);
    drawBars();
    if (data.actual) drawActual(bottom);
    pen.clearRect(width - RIGHT + 1, 0, RIGHT, bottom);
    drawDueDates(bottom);
    write("due dates", left - 10, DUE_LANE - 10, "right", MUTED);
    plan.lanes.forEach((name, lane) => write(name.length > 28 ? `${name.slice(0, 27)}…` : name, left - 10, top(lane) + BAR / 2 + 1, "right"));
    document.getElementById("range").value = `${clock.moment(from)} to ${clock.moment(to, true)}`;
    canvas.dataset.lit = bars.filter(isLit).length;
  }

  function look(start, length) {
    length = Math.min(horizon, Math.max(horizon / 1e5, length));
    from = Math.max(0, Math.min(horizon - length, start));
    to = from + length;
    tip.hidden = true;
    draw();
  }

  function zoom(factor, around = (from + to) / 2) {
    look(around - (around - from) / factor, (to - from) / factor);
  }

  function barAt({ offsetX, offsetY }) {
    const lane = Math.floor((offsetY - DUE_LANE) / LANE), time = timeAt(offsetX), reach = timeAt(offsetX + 2) - time;
    const near = offsetX < left ? [] : bars.filter((bar) => bar.lane === lane && bar.start - reach <= time && time <= bar.end + reach);
    return near.find((bar) => bar.start <= time && time <= bar.end) ?? near[0];
  }

  function causeOf(bar) {
    const other = bars[bar.before];
    if (bar.cause !== null) return plan.causes[bar.cause];
    if (other.kind === SERVICE) return `the service of ${data.moulds[other.mould][0]}`;
    return other.kind === SETUP ? "the setup" : `${data.orders[other.order][0]} sublot ${other.sublot} on ${plan.lanes[other.lane]}`;
  }

  function describe(bar) {
    const [name, product, , due] = data.orders[bar.order] ?? [], [mould, limit, , ageUnit] = data.moulds[bar.mould] ?? [];
    return [
      bar.kind === SERVICE ? `Service of ${mould}` : `${KINDS[bar.kind]}: ${name} sublot ${bar.sublot}`,
      bar.kind !== SERVICE && `${product}, due ${due}`,
      `${clock.moment(bar.start)} to ${clock.moment(bar.end, true)} (${clock.span(bar.end - bar.start)})`,
      mould && `${mould}: age ${clock.number(bar.age)} of ${clock.number(limit)} ${ageUnit}`,
      `Waited for ${causeOf(bar)}`,
      bar.slack !== null && `Slack: ${clock.span(bar.slack)}`,
    ].filter(Boolean).join("\n");
  }

  function describeActual({ offsetX, offsetY }) {
    const lane = Math.floor((offsetY - DUE_LANE) / LANE), time = timeAt(offsetX);
    const [, owner, start, end, kind, sublot] = data.actual.bars.findLast((bar) => bar[0] === lane && bar[2] <= time && time <= bar[3]) ?? [];
    const what = kind === "run" ? `${data.orders[owner][0]} sublot ${sublot}` : kind;
    return kind ? `Happened: ${what}\n${clock.moment(start)} to ${clock.moment(end, true)}` : "";
  }

  function showTip(event) {
    const isUnderTheBars = data.actual && (event.offsetY - DUE_LANE) % LANE > BAR + 5, bar = barAt(event);
    tip.textContent = isUnderTheBars ? describeActual(event) : bar ? describe(bar) : "";
    tip.hidden = !tip.textContent;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4)}px`;
  }

  canvas.onpointerdown = (event) => {
    drag = { x: event.offsetX, from, hasMoved: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!drag) return showTip(event);
    drag.hasMoved ||= Math.abs(event.offsetX - drag.x) > 4;
    if (drag.hasMoved) look(drag.from + timeAt(drag.x) - timeAt(event.offsetX), to - from);
  };
  canvas.onpointerup = (event) => {
    const picked = barAt(event)?.order ?? null;
    if (drag && !drag.hasMoved) onPickOrder(picked === order ? null : picked);
    drag = null;
    showTip(event);
  };
  canvas.onpointercancel = () => (drag = null);
  canvas.onmouseleave = () => (tip.hidden = true);
  canvas.ondblclick = (event) => zoom(2, timeAt(event.offsetX));
  canvas.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // a plain wheel scrolls the page
    event.preventDefault();
    zoom(1.003 ** -event.deltaY, timeAt(event.offsetX));
  };
  canvas.onkeydown = ({ key }) => {
    const step = { ArrowLeft: -0.2, ArrowRight: 0.2 }[key], factor = { "+": 2, "=": 2, "-": 0.5 }[key];
    if (step) look(from + step * (to - from), to - from);
    if (factor) zoom(factor);
  };
  addEventListener("resize", draw);

  return {
    zoom,
    showAll: () => look(0, horizon),
    showPlan(newPlan, newBars) {
      [plan, bars] = [newPlan, newBars];
      horizon = 1.02 * bars.reduce((latest, bar) => Math.max(latest, bar.end), data.actual?.at ?? 0) || 1;
      [from, to] = [0, horizon];
    },
    highlight(newOrder, withPath) {
      order = newOrder;
      path = withPath && order !== null ? new Set() : null;
      for (let bar = path && bars[plan.lastRuns[order]]; bar; bar = bars[bar.before]) path.add(bar);
      draw();
    },
  };
}
