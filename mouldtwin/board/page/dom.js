// Names reach the page only as text nodes and properties, and never as markup.
export const byId = (id) => document.getElementById(id);
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

export function made(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

// `choices` are [value, text]. It keeps what was chosen, if that is still offered.
export function offer(select, choices, wanted = select.value) {
  select.replaceChildren(...choices.map(([value, text]) => new Option(text, value)));
  if (choices.some(([value]) => String(value) === String(wanted))) select.value = wanted;
}

export function say(text, isRefusal = false) {
  Object.assign(byId("note"), { textContent: text, className: isRefusal ? "refused" : "" });
}

// Rebuild a list's rows without losing the keyboard's place in it.
export function refill(body, rows) {
  const key = body.contains(document.activeElement) && document.activeElement.dataset.key;
  body.replaceChildren(...rows);
  if (key) all("button", body).find((button) => button.dataset.key === key)?.focus();
}
