// The order book: late orders first, with each one's chance of being on time under a scenario.
import { pick } from "./chart.js";
import { all, byId, made, offer, refill } from "./dom.js";
import { fetchChances } from "./server.js";
import { on, store, update } from "./store.js";
import { batchOf, machinesFor } from "./week.js";

const ROWS_AT_ONCE = Math.ceil(screen.height / 25), SETTLE_MS = 400;
let timer, isAsking = false, found = [];

// A sample cannot show that something is certain.
const percent = (share) => (share > 0.99 ? ">99%" : share < 0.01 ? "<1%" : `${Math.round(100 * share)}%`);

// An order is opened where there is most to decide: at its first stage with a choice of machines.
function open(order) {
  const own = store.week.batches.filter((batch) => batch.order === order).sort((a, b) => a.start - b.start);
  pick(own.find((batch) => machinesFor(store.week, batch).length > 1) ?? own[0]);
}

// An order whose last runs are under way, or that is done, has a state, and nothing left to move.
function rowOf(order) {
  const chance = store.chances?.orders[order.index]?.onTime, state = order.state ?? (order.locks.length && "locked");
  const button = made("button", { className: "quiet", title: order.name, disabled: Boolean(order.state) }, order.name);
  const shift = order.wasDone && made("span", { className: order.isLater ? "worse" : "better", title: `Was ${order.wasDone}` }, order.isLater ? " ▸" : " ◂");
  button.dataset.key = order.name;
  return made("tr", { onclick: () => order.state || open(order) },
    made("td", {}, button, made("small", {}, state ? `${state} · ${order.product}` : order.product)),
    made("td", {}, order.due, made("small", {}, order.done, shift)),
    made("td", { className: "n" },
      made("span", { className: order.late ? "worse" : "" }, order.late ? `+${order.late}` : "on time"),
      chance !== undefined && made("small", { className: chance < 0.9 ? "chance worse" : "chance better" }, percent(chance))),
  );
}

function showOrders() {
  const wanted = byId("find").value.trim().toLowerCase();
  const matches = (order) => [order.name, order.product, ...order.extra.map(([, text]) => text)].some((text) => text.toLowerCase().includes(wanted));
  const planned = store.week.orders.toSorted((a, b) => (b.late ? b.cost : 0) - (a.late ? a.cost : 0) || a.dueTime - b.dueTime);
  found = [...planned, ...store.week.view.settled].filter(matches).sort((a, b) => Boolean(b.late) - Boolean(a.late));
  refill(byId("order-rows"), found.slice(0, Math.max(ROWS_AT_ONCE, byId("order-rows").rows.length)).map(rowOf));
  byId("status-title").textContent = store.chances ? "Late · chance" : "Late by";
  markPicked();
}

// Rows are laid out only as they come near, or a long order book would slow every edit.
function showMore({ target: { scrollTop, scrollHeight, clientHeight } }) {
  const body = byId("order-rows"), shown = body.rows.length;
  if (scrollTop + 2 * clientHeight < scrollHeight) return;
  body.append(...found.slice(shown, shown + ROWS_AT_ONCE).map(rowOf));
  markPicked();
}

function markPicked() {
  const name = batchOf(store.week, store.picked)?.order.name;
  for (const button of all("#order-rows button")) button.closest("tr").classList.toggle("chosen", button.dataset.key === name);
}

// One study at a time, once the edits have settled. An answer for an older plan is never shown.
function askForChances() {
  const scenario = byId("scenario").value, { week } = store;
  Object.assign(byId("odds"), { hidden: !scenario, textContent: `Replaying the plan under ${scenario}…`, title: "" });
  clearTimeout(timer);
  if (!scenario || isAsking) return;
  timer = setTimeout(async () => {
    isAsking = true;
    const answer = await fetchChances(scenario).catch((error) => ({ summary: error.message }));
    isAsking = false;
    if (week !== store.week || scenario !== byId("scenario").value) return askForChances();
    Object.assign(byId("odds"), { textContent: answer.summary, title: answer.allowsFor ?? "" });
    if (answer.orders) update({ chances: answer });
  }, SETTLE_MS);
}

export function wireOrders() {
  on("week chances", showOrders);
  on("picked", markPicked);
  on("week", () => {
    offer(byId("scenario"), [["", "Chances under…"], ...store.scenarios.map((name) => [name, name])]);
    askForChances();
  });
  byId("order-rows").closest(".scrolls").onscroll = showMore;
  byId("find").oninput = showOrders;
  byId("scenario").onchange = () => {
    update({ chances: null });
    askForChances();
  };
}
