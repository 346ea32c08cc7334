// Paint a Gantt chart's head: from the top, the marks, the days, the hours, and the names of nights and weekends.
const ganttHeadHeight = (clock) => (clock.unit ? 52 : clock.closures.length ? 82 : 66);
const isLongClosure = ({ kind }) => kind === "weekend" || kind === "closed";

// A row of labels. `take(start, end)` says whether that room was still free.
function makeLabelRow() {
  const taken = [];
  return (start, end) => taken.every(([from, to]) => end <= from || to <= start) && taken.push([start, end]) > 0;
}

// The closures in view. Where nights would crowd the chart, only weekends are left.
function closuresInView({ clock, geometry: { from, to, left, right } }) {
  const shown = clock.closures.filter(({ time }) => from <= time && time <= to);
  const fitting = (closures, apart) => closures.length * apart < right - left && closures;
  return fitting(shown, 16) || fitting(shown.filter(({ kind }) => kind !== "break"), 16) || fitting(shown.filter(isLongClosure), 8) || [];
}

// It returns the ticks that got a label.
function paintGanttHead(pen, state, height) {
  const { scene, geometry, clock, colours, markKey } = state, { x, left, right } = geometry;
  const widthOf = (text) => pen.measureText(text).width, drawn = new Set();

  function place(take, text, at, y, colour, gap) {
    const half = widthOf(text) / 2, middle = Math.max(half, Math.min(at, right + 12 - half));
    if (!take(middle - half - gap, middle + half + gap)) return false;
    ganttWrite(pen, text, middle, y, "center", colour);
    return true;
  }

  function paintTicks() {
    const ticks = clock.ticks(geometry.from, geometry.to, (right - left) / 80), [hours, days] = [makeLabelRow(), makeLabelRow()];
    const weekStarts = new Set(clock.closures.filter(isLongClosure).map(({ time }) => time));
    const rankOf = (tick) => (weekStarts.has(tick.time) ? 0 : tick.isBreak || tick.time === geometry.origin ? 1 : 2);
    const ranked = (some) => [...some].sort((a, b) => rankOf(a) - rankOf(b));
    const dayStarts = ticks.filter((tick, index) => tick.day && tick.day !== ticks[index - 1]?.day), hasHours = ticks[0]?.label;
    for (const tick of ranked(dayStarts)) if (place(days, tick.day, x(tick.time), hasHours ? 43 : 55, GANTT_INK, 5)) drawn.add(tick);
    for (const tick of new Set([...drawn, ...ranked(ticks)])) {
      if (tick.label && place(hours, tick.label, x(tick.time), clock.unit ? 43 : 57, GANTT_MUTED, 8)) drawn.add(tick);
    }
    ganttWrite(pen, clock.unit, left - 24, 43, "right", GANTT_MUTED);
  }

  function paintMarks() {
    const sharing = new Map(), names = makeLabelRow(), isMissed = (marks) => marks.some((each) => each.isMissed);
    for (const mark of scene.marks.filter(({ key }) => markKey === null || key === markKey)) {
      const { time } = mark;
      if (geometry.from <= time && time <= geometry.to) (sharing.get(time) ?? sharing.set(time, []).get(time)).push(mark);
    }
    ganttWrite(pen, "due dates", left - 10, 24, "right", GANTT_MUTED);
    for (const [time, marks] of [...sharing].sort(([, a], [, b]) => isMissed(b) - isMissed(a))) {
      const mark = marks.find((each) => each.isMissed) ?? marks[0], colour = mark.isMissed ? colours.late : GANTT_INK;
      ganttWrite(pen, mark.isMissed ? "✖" : "▽", x(time), 24, "center", colour);
      place(names, marks.length > 1 ? `${mark.name} +${marks.length - 1}` : mark.name, x(time), 9, colour, 4);
    }
  }

  function paintClosures() {
    const closures = closuresInView(state), names = makeLabelRow();
    pen.font = GANTT_SMALL_FONT;
    for (const { time, kind } of closures.filter(isLongClosure)) {
      const half = widthOf(kind) / 2 + 4, middle = Math.min(x(time), right + 12 - half);
      if (!names(middle - half - 1, middle + half + 1)) continue;
      pen.fillStyle = colours.closure;
      pen.fillRect(middle - half, height - 15, 2 * half, 15);
      ganttWrite(pen, kind, middle, height - 7, "center", "white");
    }
    for (const { time, kind } of closures) if (kind === "night") place(names, kind, x(time), height - 7, colours.closure, 3);
  }

  paintTicks();
  paintMarks();
  paintClosures();
  return [...drawn];
}
