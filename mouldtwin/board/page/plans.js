// The front's plans, to choose from.
import { all, byId, made, refill } from "./dom.js";
import { send } from "./server.js";
import { on, store } from "./store.js";

function showPlans() {
  const { plans, chosen, recommended } = store.week.view;
  byId("plans-hint").textContent = !plans.length
    ? "The shop has changed since the last search. Press Improve to get plans to choose from."
    : `Cheapest first. ★ is recommended.${chosen ? "" : " Choosing one replaces your moves, until you undo."}`;
  refill(byId("plan-rows"), plans.map((figures, index) => {
    const number = index + 1, button = made("button", { className: "quiet" }, `Plan ${number}${number === recommended ? " ★" : ""}`);
    button.dataset.key = number;
    return made("tr", { className: number === chosen ? "chosen" : "", onclick: () => number === chosen || send({ kind: "choose", number }) },
      made("td", {}, button), ...figures.map((figure) => made("td", { className: "n" }, String(figure))));
  }));
}

export function wirePlans() {
  on("week", showPlans);
  for (const tab of all("[data-tab]")) {
    tab.onclick = () => {
      for (const each of all("[data-tab]")) {
        each.ariaPressed = each === tab;
        byId(each.dataset.tab).hidden = each !== tab;
      }
    };
  }
}
