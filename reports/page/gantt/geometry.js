// Where things are on a Gantt chart. Pixels count from the top left corner of its lanes.
function makeGanttGeometry(scene, room) {
  const HEADING = 22, GAP = 8, UNDER = 14, REACH = 2;
  const count = scene.lanes.length, margin = count <= 14 ? 4 : 3;
  const minors = scene.lanes.filter((lane) => lane.isMinor).length, groups = new Set(scene.lanes.map((lane) => lane.group)).size;
  const filling = Math.floor((room - 2 * margin * count - 18 * minors - (HEADING + GAP) * groups - GAP) / (count - minors));
  const fullHeight = room ? Math.max(19, Math.min(64, filling)) : count <= 26 ? 30 : count <= 45 ? 19 : 15;
  const rows = [], headings = [];
  let height = 0, group = "";
  for (const lane of scene.lanes) {
    if (lane.group !== group) {
      headings.push({ name: (group = lane.group), top: height + GAP / 2 });
      height += GAP + (group ? HEADING - GAP / 2 : 0);
    }
    const barHeight = lane.isMinor ? Math.min(18, fullHeight) : fullHeight;
    const row = { top: height, barTop: height + margin, barHeight, height: barHeight + 2 * margin + (lane.under ? UNDER : 0) };
    rows.push(row);
    height += row.height;
  }
  const latestOf = (latest, bar) => Math.max(latest, bar.end);
  const { origin } = scene, last = scene.lanes.reduce((latest, lane) => lane.bars.reduce(latestOf, latest), scene.now ?? origin);
  const whole = 1.02 * (last - origin) || 1, horizon = origin + whole;

  const geometry = {
    rows, headings, origin, length: whole, height: height + GAP, from: origin, to: horizon, left: 0, right: 1,
    x: (time) => geometry.left + ((time - geometry.from) / (geometry.to - geometry.from)) * (geometry.right - geometry.left),
    timeAt: (x) => geometry.from + ((x - geometry.left) / (geometry.right - geometry.left)) * (geometry.to - geometry.from),
    y: (lane) => rows[lane].barTop + rows[lane].barHeight / 2,
    laneAt(y) {
      const lane = rows.findIndex((row) => row.top <= y && y < row.top + row.height);
      return lane < 0 ? null : lane;
    },
    look(start, length) {
      length = Math.min(whole, Math.max(whole / 1e5, length));
      geometry.from = Math.max(origin, Math.min(horizon - length, start));
      geometry.to = geometry.from + length;
    },
    // The time, the lane's index and the bar at a point. The last two may be null.
    hit(x, y) {
      const lane = geometry.laneAt(y), time = geometry.timeAt(x), reach = geometry.timeAt(x + REACH) - time;
      if (lane === null || x < geometry.left) return { time, lane, bar: null };
      const { bars, under } = scene.lanes[lane], isUnder = under && y > rows[lane].barTop + rows[lane].barHeight + 1;
      const near = (isUnder ? under : bars).filter((bar) => bar.start - reach <= time && time <= bar.end + reach);
      const within = near.filter((bar) => bar.start <= time && time <= bar.end);
      const isLow = y > geometry.y(lane), onThisHalf = within.find((bar) => (bar.look === "machine_service") === isLow);
      return { time, lane, bar: onThisHalf ?? within[0] ?? near[0] ?? null };
    },
  };
  return geometry;
}
