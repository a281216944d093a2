// Building pages. Strings only ever become text nodes, so no nickname is read as markup.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}

const present = (children) => children.flat(Infinity).filter((child) => child !== false && child != null);

export const h = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Redraws a part, and keeps the keyboard's place in it. If that has gone, it moves to the main button.
export function put(parent, ...children) {
  const [focused, { id }] = [parent.contains(document.activeElement), document.activeElement ?? {}];
  parent.replaceChildren(...present(children));
  if (!focused) return;
  const heir = parent.querySelector(".primary") ?? parent.querySelector("button, summary");
  (document.getElementById(id) ?? heir)?.focus({ preventScroll: true });
}

// Shows a new screen.
export function show(...children) {
  const main = document.querySelector("main");
  main.replaceChildren(...present(children));
  scrollTo(0, 0);
  main.querySelector("[data-focus]")?.focus({ preventScroll: true });
}

export function notify(message = "") {
  document.getElementById("notice").textContent = message;
}

export const card = (...children) => h("section", { class: "card" }, children);
export const hint = (...children) => h("p", { class: "hint" }, children);
export const lead = (...children) => h("p", { class: "lead" }, children);
export const buttons = (...children) => h("div", { class: "buttons" }, children);
export const narrow = (...children) => h("div", { class: "narrow" }, children);
export const figure = (value, label) => h("div", {}, h("strong", {}, value), h("span", {}, label));
export const figures = (...children) => h("div", { class: "figures" }, children);
export const field = (label, control) => h("label", { class: "field" }, h("span", {}, label), control);

export function table(headers, rows) {
  const head = h(
    "thead",
    {},
    h(
      "tr",
      {},
      headers.map((text) => h("th", { scope: "col" }, text)),
    ),
  );
  return h("div", { class: "scroll" }, h("table", {}, head, h("tbody", {}, rows)));
}

export const row = (cells, attributes = {}) =>
  h(
    "tr",
    attributes,
    cells.map((cell) => h("td", {}, cell)),
  );

// The second click of a double click would undo the first.
export function button(id, label, action, attributes = {}) {
  const onclick = async (event) => {
    try {
      if (event.detail < 2) await action();
    } catch (error) {
      notify(error.message);
    }
  };
  return h("button", { id, type: "button", onclick, ...attributes }, label);
}

// `draw` is given the function that closes it.
export function dialog(draw) {
  const node = h("dialog", { class: "card", onclose: () => node.remove() });
  put(
    node,
    draw(() => node.close()),
  );
  document.body.appendChild(node).showModal();
}

// A form that is sent once however often it is tapped. For `delay` ms it ignores taps altogether, because
// those were meant for the screen before.
export function form({ label, submit, delay = 0, focus = false }, ...children) {
  const send = h("button", { class: "primary", "data-focus": focus }, label);
  const problem = h("p", { class: "problem", role: "alert" });
  const setBusy = (busy) => send.setAttribute("aria-disabled", busy);
  setBusy(delay > 0);
  if (delay) setTimeout(() => setBusy(false), delay);
  async function onsubmit(event) {
    event.preventDefault();
    if (send.getAttribute("aria-disabled") === "true") return;
    setBusy(true);
    problem.textContent = "";
    try {
      await submit();
    } catch (error) {
      problem.textContent = error.message;
    }
    setBusy(false);
  }
  const onkeydown = (event) => event.key === "Enter" && event.repeat && event.preventDefault();
  return h("form", { onsubmit, onkeydown }, children, problem, send);
}
