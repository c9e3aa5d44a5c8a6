"use strict";

// A select with data-choice="name" sets choice[name], and all selects of one name
// move together. An element with data-when="name=value" shows only for that value.
const choice = {};
const choiceListeners = [];
const all = (selector) => [...document.querySelectorAll(selector)];

function choose(name, value) {
  choice[name] = value;
  for (const select of all(`select[data-choice="${name}"]`)) select.value = value;
  for (const element of all(`[data-when^="${name}="]`)) {
    element.classList.toggle("unchosen", element.dataset.when !== `${name}=${value}`);
  }
  for (const [names, listener] of choiceListeners) {
    if (names.includes(name)) listener();
  }
}

// follow calls listener now, and whenever one of the named choices changes.
function follow(names, listener) {
  choiceListeners.push([names, listener]);
  listener();
}

for (const select of all("select[data-choice]")) {
  choose(select.dataset.choice, select.value);
  select.addEventListener("change", () => choose(select.dataset.choice, select.value));
}
