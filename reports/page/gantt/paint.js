// Paint a Gantt chart's lanes. They are a canvas, because a plan can have tens of thousands of bars.
const GANTT_INK = "#1f2933", GANTT_MUTED = "#5a6673";
const GANTT_FONT = "12px system-ui, sans-serif", GANTT_SMALL_FONT = "10.5px system-ui, sans-serif";

function ganttWrite(pen, text, x, y, align, colour = GANTT_INK) {
  Object.assign(pen, { textAlign: align, fillStyle: colour });
  pen.fillText(text, x, y);
}

function paintGanttLanes(pen, state, ticks) {
  const { scene, geometry, colours, isLit, markKey } = state, closures = closuresInView(state);
  const { x, from, to, left, right, rows, height } = geometry, hatch = makeHatch();
  const isShown = ({ start, end }) => end >= from && start <= to;
  const setupFill = ({ start, end }) => (x(end) - x(start) < 5 ? "#8894a1" : hatch); // a sliver of hatching is too faint
  const fillOf = (bar) => bar.colour ?? (bar.look === "setup" ? setupFill(bar) : colours[bar.look] ?? colours.late);
  const box = (start, end, top, depth) => {
    const first = Math.max(left, x(start));
    return [first, top, Math.max(0.8, Math.min(right, x(end)) - first), depth];
  };

  function makeHatch() {
    const tile = Object.assign(document.createElement("canvas"), { width: 5, height: 5 }), tilePen = tile.getContext("2d");
    Object.assign(tilePen, { fillStyle: "#cfd6dd", strokeStyle: "#66727f" });
    tilePen.fillRect(0, 0, 5, 5);
    tilePen.stroke(new Path2D("M0 5L5 0"));
    return pen.createPattern(tile, "repeat");
  }

  // The pauses that lie between two times. They are in order, so the first is found by halving.
  function* within(pauses, start, end) {
    let low = 0;
    for (let high = pauses.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (pauses[middle][1] <= start) low = middle + 1;
      else high = middle;
    }
    for (; low < pauses.length && pauses[low][0] < end; low++) yield [Math.max(start, pauses[low][0]), Math.min(end, pauses[low][1])];
  }

  // A bar is thin while it pauses. A machine's service leaves room for its mould's beside it.
  function paintBar(bar, { barTop, barHeight }) {
    const inset = bar.look === "service" ? barHeight / 6 : 0, isLow = bar.look === "machine_service";
    const [top, depth] = isLow ? [barTop + barHeight / 2, barHeight / 2] : [barTop + inset, barHeight - 2 * inset];
    let time = Math.max(from, bar.start);
    pen.fillStyle = fillOf(bar);
    for (const [start, end] of within(bar.pauses ?? [], time, Math.min(to, bar.end))) {
      if (start > time) pen.fillRect(...box(time, start, top, depth));
      pen.fillRect(...box(start, end, top + depth / 2 - 2, 4));
      time = end;
    }
    const last = box(time, bar.end, top, depth);
    if (last[2] > 4) last[2] -= 1;
    if (time < to) pen.fillRect(...last);
    if (isLit?.(bar)) pen.strokeRect(...box(bar.start, bar.end, top, depth));
  }

  // Neighbours with the same labels share one: the first that fits, between the pauses.
  function paintLabels(bars, { barTop, barHeight }) {
    const NEAR = 5, groups = [];
    for (const bar of bars.filter((each) => each.labels)) {
      const last = groups.at(-1);
      if (last?.bar.labels[0] === bar.labels[0] && x(bar.start) - x(last.end) < NEAR) last.end = bar.end;
      else groups.push({ bar, start: bar.start, end: bar.end });
    }
    for (const group of groups.filter(({ start, end }) => x(end) - x(start) > 12)) {
      const { bar } = group, first = Math.max(from, group.start), last = Math.min(to, group.end);
      const edges = [first, ...[...within(bar.pauses ?? [], first, last)].flat(), last].map(x);
      let [start, end] = edges;
      for (let at = 2; at < edges.length; at += 2) if (edges[at + 1] - edges[at] > end - start) [start, end] = edges.slice(at);
      const layouts = bar.labels.map((label) => label.split("\n")).filter((lines) => lines.length === 1 || barHeight >= 26);
      const fits = (text, font) => Object.assign(pen, { font }).measureText(text).width + 3 < end - start;
      const fitting = (font) => layouts.find((lines) => lines.every((text, line) => fits(text, line ? GANTT_SMALL_FONT : font)));
      const font = [GANTT_FONT, GANTT_SMALL_FONT].find(fitting), lines = font ? fitting(font) : [];
      Object.assign(pen, { globalAlpha: !isLit || isLit(bar) ? 1 : 0.3, textAlign: "center" });
      lines.forEach((text, line) => {
        const at = [(start + end) / 2, barTop + barHeight / 2 + 1 + 13 * (line - (lines.length - 1) / 2)];
        pen.font = line ? GANTT_SMALL_FONT : font;
        if (bar.colour && pen.globalAlpha === 1) paintHalo(text, at, bar.colour);
        ganttWrite(pen, text, ...at, "center", bar.look === "service" ? "white" : GANTT_INK);
      });
    }
    pen.font = GANTT_FONT;
  }

  // It keeps a label legible where a night or a weekend crosses it.
  function paintHalo(text, at, colour) {
    pen.save();
    Object.assign(pen, { strokeStyle: colour, lineWidth: 3, lineJoin: "round" }).strokeText(text, ...at);
    pen.restore();
  }

  // They take no working time, so they are lines over the bars: dashed for a night, and heavy for a weekend.
  function paintClosures() {
    pen.save();
    Object.assign(pen, { strokeStyle: colours.closure, globalAlpha: 1 });
    const isCrowded = closures.filter(isLongClosure).length * 45 > right - left;
    for (const closure of closures) {
      pen.lineWidth = isLongClosure(closure) && !isCrowded ? 3.5 : 1;
      pen.setLineDash({ night: [4, 3], break: [1, 4] }[closure.kind] ?? []);
      pen.stroke(new Path2D(`M${x(closure.time)} 0V${height}`));
    }
    pen.restore();
  }

  function paintUnder(bars, row) {
    pen.lineWidth = 0.6;
    for (const bar of bars.filter(isShown)) {
      const shape = box(bar.start, bar.end, row.barTop + row.barHeight + 3, 8);
      Object.assign(pen, { globalAlpha: !isLit || isLit(bar) ? 1 : 0.15, fillStyle: fillOf(bar) });
      pen.fillRect(...shape);
      pen.strokeRect(...shape);
    }
    pen.lineWidth = 1;
  }

  function rule(time, colour, width) {
    pen.fillStyle = colour;
    if (from <= time && time <= to) pen.fillRect(x(time) - width / 2, 0, width, height);
  }

  pen.fillStyle = colours.downtime;
  scene.lanes.forEach((lane, index) => {
    for (const pause of within(lane.downtime, from, to)) pen.fillRect(...box(...pause, rows[index].top, rows[index].height));
  });
  for (const tick of ticks) rule(tick.time, "#1f293318", 1);
  scene.lanes.forEach((lane, index) => {
    const bars = lane.bars.filter(isShown), isLow = (bar) => bar.look === "machine_service";
    for (const bar of [...bars.filter((each) => !isLow(each)), ...bars.filter(isLow)]) {
      pen.globalAlpha = !isLit || isLit(bar) ? 1 : 0.15;
      paintBar(bar, rows[index]);
    }
    paintUnder(lane.under ?? [], rows[index]);
  });
  paintClosures();
  scene.lanes.forEach((lane, index) => {
    paintLabels(lane.bars.filter(isShown), rows[index]);
    pen.globalAlpha = 1;
    let name = lane.name;
    while (name.length > 2 && pen.measureText(name).width > left - 12) name = `${name.slice(0, -2)}…`;
    ganttWrite(pen, name, left - 10, geometry.y(index) + 1, "right", lane.isMinor ? GANTT_MUTED : GANTT_INK);
  });
  const mark = scene.marks.find((each) => each.key === markKey);
  if (mark) rule(mark.time, mark.isMissed ? colours.late : GANTT_INK, 1.5);
  if (scene.now !== undefined && from <= scene.now && scene.now <= to) {
    rule(scene.now, GANTT_INK, 1.5);
    ganttWrite(pen, "now ", x(scene.now), height - 6, "right");
  }
  pen.font = `600 ${pen.font}`;
  for (const { name, top } of geometry.headings) {
    pen.fillStyle = "#cfd6dd";
    pen.fillRect(0, top, right, 1);
    ganttWrite(pen, name, 0, top + 13, "left");
  }
}
