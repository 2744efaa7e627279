// Markings and how they are shown. A marking is an array with the tokens of each place.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

function element(tag, text, kind = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className: kind });
}

function initialMarking(net) {
  const marking = net.places.map(() => 0);
  for (const [place, count] of net.initial) marking[place] = count;
  return marking;
}

function isEnabled(net, marking, transition) {
  return net.inputs[transition].every(([place, count]) => marking[place] >= count);
}

function enabled(net, marking) {
  return [...net.transitions.keys()].filter((t) => isEnabled(net, marking, t));
}

function fire(net, marking, transition) {
  for (const [place, count] of net.inputs[transition]) marking[place] -= count;
  for (const [place, count] of net.outputs[transition]) marking[place] += count;
}

function markingAfter(net, transitions) {
  const marking = initialMarking(net);
  for (const transition of transitions) fire(net, marking, transition);
  return marking;
}

function tokensText(net, tokens) {
  const names = tokens.map(([place, count]) => (count > 1 ? `${count}*` : "") + net.places[place]);
  return names.join(", ") || "nothing";
}

function flowText(net, transition) {
  return `${tokensText(net, net.inputs[transition])} → ${tokensText(net, net.outputs[transition])}`;
}

function showMarking(marking) {
  const tokens = [...marking.entries()].filter(([, count]) => count);
  byId("marking").textContent = tokensText(data.game, tokens);
}

function stepItem(transition) {
  const item = element("li", "");
  const mover = data.game.movers[transition];
  item.append(element("b", data.game.transitions[transition]), element("span", mover, `mover ${mover}`));
  item.title = flowText(data.game, transition);
  return item;
}

function svgElement(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

function tokenShapes(count) {
  if (count < data.dots.length) {
    return data.dots[count].map(([cx, cy]) => svgElement("circle", { cx, cy, r: data.dotRadius }));
  }
  const size = Math.min(12, 42 / String(count).length);
  return [svgElement("text", { dy: ".35em", "font-weight": "bold", "font-size": size }, count)];
}

// `highlights` gives, for a selector and a class, the numbers of the nodes that get the class.
function paint(view, marking, highlights) {
  for (const net of document.querySelectorAll(`#${view} .net`)) {
    const places = [...net.querySelectorAll(".place")];
    const isBusy = places.some((place) => marking[place.dataset.number]);
    for (const place of places) {
      // A controller's idle state is no place of the strategy.
      const count = marking[place.dataset.number] ?? (isBusy ? 0 : 1);
      place.querySelector(".tokens").replaceChildren(...tokenShapes(count));
      place.classList.toggle("marked", count > 0);
    }
    for (const [selector, kind, numbers] of highlights) {
      for (const node of net.querySelectorAll(selector)) {
        node.classList.toggle(kind, numbers.includes(Number(node.dataset.number)));
      }
    }
  }
}

function onTransitionClick(view, handle) {
  byId(view)?.addEventListener("click", (event) => {
    const node = event.target.closest(".transition.offered");
    if (node) handle(Number(node.dataset.number));
  });
}
