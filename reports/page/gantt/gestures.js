// Pan, zoom, pick and hover on a Gantt chart.
// `onGrab(hit, event)` may take a drag over by returning { move(hit, event), drop(hit, event), cancel() }.
function wireGanttGestures(container, chart, { onPick, onGrab, onHover }) {
  const SLOP = 4;
  let drag = null;

  container.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    drag = { x: event.clientX, y: event.clientY, from: chart.geometry.from, hit: chart.hit(event), hasMoved: false };
    container.setPointerCapture(event.pointerId);
  });
  container.addEventListener("pointermove", (event) => {
    if (!drag) return onHover(event);
    if (!drag.hasMoved && Math.hypot(event.clientX - drag.x, event.clientY - drag.y) > SLOP) {
      Object.assign(drag, { hasMoved: true, taker: onGrab?.(drag.hit, event) });
      onHover(null);
    }
    if (drag.taker) return drag.taker.move(chart.hit(event), event);
    const { from, to, timeAt } = chart.geometry;
    if (drag.hasMoved) chart.look(drag.from + timeAt(drag.x) - timeAt(event.clientX), to - from);
  });
  container.addEventListener("pointerup", (event) => {
    if (drag && !drag.hasMoved) onPick?.(drag.hit.bar, drag.hit);
    drag?.taker?.drop(chart.hit(event), event);
    drag = null;
    onHover(event);
  });
  container.addEventListener("pointercancel", () => {
    drag?.taker?.cancel();
    drag = null;
  });
  container.addEventListener("mouseleave", () => onHover(null));
  container.addEventListener("dblclick", (event) => chart.zoom(2, chart.hit(event).time));
  container.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // a plain wheel scrolls the page
    event.preventDefault();
    chart.zoom(1.003 ** -event.deltaY, chart.hit(event).time);
  });
  container.addEventListener("keydown", ({ key, defaultPrevented }) => {
    if (defaultPrevented) return;
    const step = { ArrowLeft: -0.2, ArrowRight: 0.2 }[key], factor = { "+": 2, "=": 2, "-": 0.5 }[key], { from, to } = chart.geometry;
    if (step) chart.look(from + step * (to - from), to - from);
    if (factor) chart.zoom(factor);
  });
}
