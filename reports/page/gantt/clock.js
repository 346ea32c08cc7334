// Working time as people read it. With a calendar, `stretches` pairs working times with the wall clock,
// and `closures` with the nights and weekends that it leaves out.
function makeClock({ unit, unitMs, stretches, closures = [] }) {
  const MINUTE = 60e3, HOUR = 60 * MINUTE, DAY = 24 * HOUR, A_MONDAY = 4 * DAY;
  const STEPS = [MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 7 * DAY, 28 * DAY, 364 * DAY];
  const format = (options) => new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", ...options }).format;
  const day = format({ weekday: "short", day: "numeric", month: "short" });
  const hour = format({ hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
  const number = (value) => value.toLocaleString("en-GB", Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });
  const span = (time) => `${number(time)} ${unit}`;

  function wallClock(time, ending) {
    const [start, wall] = stretches.findLast(([start]) => (ending ? start < time : start <= time)) ?? stretches[0];
    return Math.round((wall + (time - start) * unitMs) / MINUTE) * MINUTE;
  }

  function moment(time, ending) {
    return stretches ? `${day(wallClock(time, ending)).replace(",", "")} ${hour(wallClock(time, ending))}` : span(time);
  }

  function numberTicks(from, to, count) {
    const power = 10 ** Math.floor(Math.log10((to - from) / count));
    const step = [1, 2, 5, 10].map((size) => size * power).find((size) => size >= (to - from) / count);
    const ticks = [];
    for (let index = Math.ceil(from / step); index * step <= to; index++) {
      ticks.push({ time: index * step, label: (index * step).toLocaleString("en-GB", { maximumSignificantDigits: 9 }) });
    }
    return ticks;
  }

  // The start of every shift is a candidate too. The chart drops labels that would collide.
  function dateTicks(from, to, count) {
    const step = STEPS.find((size) => size >= ((to - from) * unitMs) / count) ?? STEPS.at(-1);
    const ticks = [];
    stretches.forEach(([start, wall], index) => {
      const first = Math.max(from, start), last = Math.min(to, stretches[index + 1]?.[0] ?? Infinity);
      if (first >= last) return;
      if (start >= from) ticks.push({ time: start, wall, isBreak: index > 0 });
      const after = wall + (first - start) * unitMs - A_MONDAY;
      for (let at = (Math.floor(after / step) + 1) * step + A_MONDAY; start + (at - wall) / unitMs < last; at += step) {
        ticks.push({ time: start + (at - wall) / unitMs, wall: at });
      }
    });
    return ticks.map((tick) => ({ ...tick, label: step < DAY ? hour(tick.wall) : "", day: day(tick.wall).replace(",", "") }));
  }

  // The working time that passes in the seven days from this one.
  function weekFrom(time) {
    if (!stretches) return (7 * DAY) / unitMs;
    const end = wallClock(time) + 7 * DAY, index = stretches.findLastIndex(([, wall]) => wall <= end), [start, wall] = stretches[index];
    return Math.min(start + (end - wall) / unitMs, stretches[index + 1]?.[0] ?? Infinity) - time;
  }

  return {
    number, span, moment, weekFrom,
    // As a field for a date and time wants it, or else as a number.
    typed: (time, ending) => (stretches ? new Date(wallClock(time, ending)).toISOString().slice(0, 16) : String(Number(time.toPrecision(6)))),
    ticks: stretches ? dateTicks : numberTicks,
    unit: stretches ? "" : unit,
    closures: closures.map(([time, kind]) => ({ time, kind })),
  };
}
