// What the tip says of a bar from `sceneOf`.
function describeBar(data, clock, plan, bar) {
  const period = `${clock.moment(bar.start)} to ${clock.moment(bar.end, true)}`;
  const sublotOf = ({ order, sublot }) => (order === null ? "work" : data.orders[order][0] + (sublot ? ` sublot ${sublot}` : ""));
  if (bar.look === "under_way") return `Under way: ${[bar.what, bar.mould].filter(Boolean).join(" · ")}\n${period}`;
  if (bar.isActual) return `Happened: ${bar.look === "run" ? sublotOf(bar) : bar.look.replace("_", " ")}\n${period}`;

  const servicedIn = ({ kind, mould, machine }) => ({ service: data.moulds[mould], overhaul: data.moulds[mould], machine_service: data.machines[machine] })[kind]?.[0];
  const ageOf = ([name, limit, , unit] = [], age) => age !== null && `${name}: age ${clock.number(age)} of ${clock.number(limit)} ${unit}`;

  function causeOf({ cause, before }) {
    if (cause !== null) return plan.causes[cause];
    const other = plan.activities[before];
    if (servicedIn(other)) return `the service of ${servicedIn(other)}`;
    return other.kind === "setup" ? "the setup" : `${sublotOf(other)} on ${data.machines[other.machine][0]}`;
  }

  const each = bar.activity, serviced = servicedIn(each), [, product, , due, extra = []] = data.orders[each.order] ?? [];
  const paused = each.pauses.reduce((sum, [start, end]) => sum + Math.max(0, Math.min(end, each.end) - Math.max(start, each.start)), 0);
  return [
    serviced ? `${each.kind === "overhaul" ? "Overhaul" : "Service"} of ${serviced}` : `${each.kind === "run" ? "Run" : "Setup"}: ${sublotOf(each)} on ${data.machines[each.machine][0]}`,
    !serviced && product && `${each.size ? `${each.size.toLocaleString("en-GB")} × ` : ""}${product}, due ${due}`,
    !serviced && plan.lateBy?.[each.order] && `The order ends ${plan.lateBy[each.order]}`,
    ...(serviced ? [] : extra.map(([header, text]) => `${header}: ${text}`)),
    `${period} (${clock.span(each.end - each.start - paused)}${paused > 0 ? `, and a pause of ${clock.span(paused)}` : ""})`,
    each.mould !== null && ageOf(data.moulds[each.mould], each.age),
    ageOf(data.machines[each.machine], each.machineAge),
    each.timeLeft === null ? `Waited for ${causeOf(each)}` : `Under way, with ${clock.span(each.timeLeft)} of work left`,
    each.slack !== null && `Slack: ${clock.span(each.slack)}`,
  ].filter(Boolean).join("\n");
}
