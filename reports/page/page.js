// Wire the page together: the choice of plan, and the controls.
const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const data = JSON.parse(byId("data").textContent);
const clock = makeClock(data);
const gantt = byId("gantt") && makeGantt(byId("gantt"), {
  clock,
  colours: data.colours,
  describe: (bar) => describeBar(data, clock, plan, bar),
  onPick: (bar) => pickOrder(bar?.order === chosenOrder() ? null : bar?.order),
  onDraw: ({ from, to }) => (byId("range").value = `${clock.moment(from)} to ${clock.moment(to, true)}`),
});
const chosenOrder = () => (byId("order").value === "" ? null : Number(byId("order").value));
let plan;

function highlight() {
  const order = chosenOrder(), path = byId("path").checked && order !== null ? criticalPath(plan, order) : null;
  const isLit = (bar) => (path && !bar.isActual ? path.has(bar.activity) : bar.order === order);
  byId("gantt").dataset.lit = plan.activities.filter((activity) => order === null || isLit({ activity, order: activity.order })).length;
  gantt.highlight(order === null ? null : isLit, order);
}

function pickOrder(index) {
  byId("order").value = index ?? "";
  highlight();
}

function showView(keepRange) {
  gantt.show(sceneOf(data, plan, byId("view")?.value ?? "machine"), { keepRange });
  highlight();
}

function showPlan(number) {
  for (const part of all("[data-plan]")) part.hidden = part.dataset.plan !== number;
  for (const choice of all("[data-choose]")) choice.classList.toggle("chosen", choice.dataset.choose === number);
  if (byId("plan")) byId("plan").value = number;
  if (gantt) {
    byId("plan-shown").textContent = number;
    plan = unpackPlan(data, data.plans[number]);
    showView(false);
    byId("zoom-week").hidden = gantt.geometry.length < 1.5 * clock.weekFrom(0);
  }
  if (byId("ages")) drawAges(byId("ages"), byId("ages-tip"), data, clock, plan.activities);
  if (byId("find-mould")) findMould();
  for (const table of all("table.stacks")) if (!table.closest("[hidden]")) labelCells(table);
}

function findMould() {
  const wanted = byId("find-mould").value.trim().toLowerCase();
  for (const name of all("#ages b")) name.closest("tr").hidden = !name.textContent.toLowerCase().includes(wanted);
}

for (const point of all('#front [id^="plan-"]')) point.dataset.choose = point.id.slice("plan-".length);
for (const choice of all("[data-choose]")) choice.onclick = () => showPlan(choice.dataset.choose);
for (const button of all("th button")) button.onclick = () => sortBy(button.parentElement);
byId("plan")?.addEventListener("change", (event) => showPlan(event.target.value));
byId("find-mould")?.addEventListener("input", findMould);
addEventListener("beforeprint", () => all("details").forEach((details) => (details.open = true)));

if (gantt) {
  byId("order").onchange = byId("path").onchange = highlight;
  byId("view")?.addEventListener("change", () => showView(true));
  byId("zoom-in").onclick = () => gantt.zoom(2);
  byId("zoom-out").onclick = () => gantt.zoom(0.5);
  byId("zoom-week").onclick = () => gantt.look(gantt.geometry.from, clock.weekFrom(gantt.geometry.from));
  byId("zoom-all").onclick = gantt.showAll;
  for (const button of all("[data-order]")) {
    button.onclick = () => {
      byId("path").checked = true;
      pickOrder(data.orders.findIndex(([name]) => name === button.dataset.order));
      gantt.showAll();
      byId("schedule").scrollIntoView();
    };
  }
}
showPlan(String(data.opening));
