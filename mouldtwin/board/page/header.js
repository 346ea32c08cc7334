// The figures, the progress of a search, and the buttons that act on the whole plan.
import { all, byId, made, say } from "./dom.js";
import { download, send } from "./server.js";
import { on, store } from "./store.js";

function showFigures() {
  const { shop, figures } = store.week.view;
  byId("shop").textContent = shop;
  document.title = `${shop} · mouldtwin`;
  byId("figures").replaceChildren(...figures.map(({ name, text, change, isBetter }) => made("div", {},
    made("dt", {}, name),
    made("dd", {}, made("b", {}, text), change && made("span", { className: isBetter ? "better" : "worse", title: "Since the last change" }, change)),
  )));
}

function showStatus() {
  if (!store.status) return;
  const { canUndo, canRedo, isSaved, search } = store.status, wasOnStop = document.activeElement === byId("stop");
  const wasOnImprove = document.activeElement === byId("improve");
  for (const button of all("[data-needs]")) button.disabled = !store.week || (button.dataset.needs === "rest" && Boolean(search));
  byId("undo").disabled = !canUndo || Boolean(search);
  byId("redo").disabled = !canRedo || Boolean(search);
  byId("saved").textContent = !store.week ? "" : isSaved ? `Saved in ${store.folder}` : "Edits are kept. Not saved as files yet";
  byId("search").hidden = !search;
  if (search && wasOnImprove) byId("stop").focus();
  if (!search && wasOnStop) byId("improve").focus();
  if (!search) return;
  if (byId("note").className !== "refused") say("");
  byId("search-title").textContent = search.title;
  byId("search-text").textContent = search.text;
  byId("progress").value = search.share;
}

export function wireHeader() {
  on("week", showFigures);
  on("status", showStatus);
  for (const kind of ["undo", "redo", "stop"]) byId(kind).onclick = () => send({ kind });
  byId("save").onclick = async () => (await send({ kind: "save" })) || say(`Saved shop.json and plans.json in ${store.folder}.`);
  byId("improve").onclick = () => {
    say("");
    send({ kind: "improve", seconds: Number(byId("seconds").value) });
  };
  byId("dispatch").onclick = () => download("dispatch.xlsx");
  byId("report").onclick = () => download("report.html", byId("scenario").value);
}
