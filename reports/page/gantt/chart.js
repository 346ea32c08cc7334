// A Gantt chart that fills `container`. It knows nothing of shops, or of the page around it.
//
// It shows a scene: { lanes, marks, now? }, such as `sceneOf` makes.
//   lane: { name, group, isMinor, downtime: [[start, end]], bars, under?: thin bars below them }
//   bar:  { start, end, look, colour?, labels?: fullest first, of one or two lines, pauses?: [[start, end]] }, and whatever else the caller likes
//   mark: { key, name, time, isMissed }, in time order
// Options: clock, colours, and optionally describe(bar) for the tip, onPick(bar, hit), onGrab (see gestures.js), and
// onDraw(geometry, pen), which may paint over the lanes. It prints the range in view, on as many pages as it needs.
function makeGantt(container, { clock, colours, describe, onPick, onGrab, onDraw }) {
  const RIGHT = 12, MOST_PIXELS = 16000, SHEET = { width: 1200, height: 660, sharpness: 2 };
  const made = (name, className) => Object.assign(document.createElement(name), { className });
  const head = made("canvas", "gantt-head"), body = made("canvas", "gantt-lanes"), tip = made("div", "gantt-tip");
  const sheets = made("div", "gantt-sheets");
  const state = { clock, colours, scene: null, geometry: null, isLit: null, markKey: null };
  Object.assign(tip, { role: "tooltip", hidden: true });
  Object.assign(container, { tabIndex: 0, role: "img", ariaLabel: "Gantt chart. Arrow keys pan, and plus and minus zoom." });
  container.classList.add("gantt");
  container.replaceChildren(head, body, tip, sheets);

  function penOf(canvas, width, height, sharpness) {
    const scale = Math.min(sharpness, MOST_PIXELS / height), pen = canvas.getContext("2d");
    Object.assign(canvas, { width: width * scale, height: height * scale });
    canvas.style.height = `${height}px`;
    pen.scale(scale, scale);
    return Object.assign(pen, { font: GANTT_FONT, textBaseline: "middle", strokeStyle: GANTT_INK });
  }

  function paint(width, sharpness) {
    const { scene, geometry } = state, headHeight = ganttHeadHeight(state.clock);
    const headPen = penOf(head, width, headHeight, sharpness), pen = penOf(body, width, geometry.height, sharpness);
    const widest = scene.lanes.reduce((most, lane) => Math.max(most, pen.measureText(lane.name).width), pen.measureText("due dates").width);
    Object.assign(geometry, { left: Math.min(190, 0.4 * width, 16 + widest), right: width - RIGHT });
    paintGanttLanes(pen, state, paintGanttHead(headPen, state, headHeight));
    pen.font = GANTT_FONT;
    onDraw?.(geometry, pen);
  }

  function draw() {
    if (state.scene && container.clientWidth) paint(container.clientWidth, Math.ceil(devicePixelRatio));
  }

  // Paper has its own width, whatever the window's. The lanes are shared out evenly, and every sheet repeats the head.
  function cutIntoSheets() {
    if (!state.scene) return;
    paint(SHEET.width, SHEET.sharpness);
    const HEAD = ganttHeadHeight(state.clock);
    const { rows, height } = state.geometry, count = Math.ceil(height / (SHEET.height - HEAD)), scale = body.width / SHEET.width;
    const cutNear = (y) => rows.map((row) => row.top + row.height).findLast((bottom) => bottom <= y) ?? 0;
    const cuts = [...Array.from({ length: count }, (_, sheet) => cutNear((sheet * height) / count)), height];
    sheets.replaceChildren(...cuts.slice(1).map((bottom, index) => {
      const sheet = made("canvas", ""), top = cuts[index], pen = penOf(sheet, SHEET.width, HEAD + bottom - top, SHEET.sharpness);
      pen.drawImage(head, 0, 0, SHEET.width, HEAD);
      pen.drawImage(body, 0, top * scale, body.width, (bottom - top) * scale, 0, HEAD, SHEET.width, bottom - top);
      return sheet;
    }));
    draw();
  }

  function showTip(event) {
    const bar = event && chart.hit(event).bar;
    placeTip(tip, (bar && describe?.(bar)) || "", event);
  }

  const chart = {
    draw,
    lanesCanvas: body,
    get scene() {
      return state.scene;
    },
    // x(time), timeAt(x), y(lane), laneAt(y) and hit(x, y), in pixels of the lanes' canvas.
    get geometry() {
      return state.geometry;
    },
    // { time, lane, bar } under a pointer event. Lanes that have scrolled under the head are not hit.
    hit({ clientX, clientY }) {
      const { left, top } = body.getBoundingClientRect(), isOnHead = clientY < head.getBoundingClientRect().bottom;
      return state.geometry.hit(clientX - left, isOnHead ? -1 : clientY - top);
    },
    // A plan that ends later needs a clock that reaches further. `room` is a height in pixels for the chart to fill.
    show(scene, { keepRange = false, clock = state.clock, room } = {}) {
      const old = state.geometry;
      Object.assign(state, { scene, clock, geometry: makeGanttGeometry(scene, room && room - ganttHeadHeight(clock)) });
      tip.hidden = true;
      if (keepRange && old && old.to - old.from < 0.999999 * old.length) state.geometry.look(old.from, old.to - old.from);
      draw();
    },
    // Fade the bars that fail `isLit`, and show only the mark with this key. Null undoes either.
    highlight(isLit, markKey = null) {
      Object.assign(state, { isLit, markKey });
      draw();
    },
    look(start, length) {
      state.geometry.look(start, length);
      tip.hidden = true;
      draw();
    },
    zoom(factor, around = (state.geometry.from + state.geometry.to) / 2) {
      const { from, to } = state.geometry;
      chart.look(around - (around - from) / factor, (to - from) / factor);
    },
    showAll: () => chart.look(0, Infinity),
  };
  wireGanttGestures(container, chart, { onPick, onGrab, onHover: showTip });
  addEventListener("resize", draw);
  addEventListener("beforeprint", cutIntoSheets);
  return chart;
}

// Show a `.gantt-tip` beside the pointer and within the window, or hide it if there is no text.
function placeTip(tip, text, pointer) {
  Object.assign(tip, { textContent: text, hidden: !text });
  if (!text) return;
  tip.style.left = "0";
  tip.style.left = `${Math.max(0, Math.min(pointer.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(pointer.clientY + 16, innerHeight - tip.offsetHeight - 4)}px`;
}
