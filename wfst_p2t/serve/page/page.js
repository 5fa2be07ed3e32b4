"use strict";
// Users' text only ever enters the page as text nodes.

const $ = (id) => document.getElementById(id);
const FIELDS = ["text", "context", "expect"];
let latest = 0;
let choices = [];

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

async function ask(route, request) {
  const response = await fetch(`api/${route}`, { method: "POST", body: JSON.stringify(request) });
  const reply = await response.json();
  if (!response.ok) throw new Error(reply.error);
  return reply;
}

function request() {
  const rescorers = [...$("rescorers").querySelectorAll(":checked")].map((box) => box.value);
  return { model: $("model").value, rescorers, ...Object.fromEntries(FIELDS.map((id) => [id, $(id).value])) };
}

function showSteps(account) {
  const names = Object.keys(account.steps[0]?.rescorers ?? {});
  const costs = account.steps.map((s) => [s.pronunciation, s.ngram, ...names.map((name) => s.rescorers[name])]);
  const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const fixed = (numbers) => [...numbers, sum(numbers)].map((number) => number.toFixed(2));
  const totals = (costs[0] ?? []).map((_, column) => sum(costs.map((each) => each[column])));
  $("steps").replaceChildren(
    row("th", ["word", "reading", "source", "order", "pron.", "n-gram", ...names, "cost"]),
    ...account.steps.map((s, at) => row("td", [s.surface, s.reading, s.source, s.order, ...fixed(costs[at])])),
    row("td", ["total", "", "", "", ...fixed(totals)]),
  );
}

function showCandidates({ candidates, expected }) {
  const accounts = [...candidates];
  if (expected?.account && !accounts.some((each) => each.text === expected.account.text)) accounts.push(expected.account);
  const buttons = accounts.map((each) => element("button", {}, each.text, " ", element("small", {}, each.cost.toFixed(2))));
  const choose = (chosen) => {
    buttons.forEach((button, at) => button.setAttribute("aria-pressed", at === chosen));
    showSteps(accounts[chosen]);
  };
  buttons.forEach((button, at) => (button.onclick = () => choose(at)));
  $("candidates").replaceChildren(...buttons.map((button) => element("li", {}, button)));
  $("verdict").textContent = expected ? `The expected text: ${expected.reason}` : "";
  choose(0);
}

function showSegments({ segments }) {
  const menus = segments.map((segment) => {
    const menu = element("select", { title: segment.reading }, ...segment.candidates.map((c) => new Option(c.text, c.text)));
    menu.onchange = () => {
      choices = [...choices.filter(([start]) => start !== segment.start), [segment.start, segment.end, menu.value]];
      ask("segments", { ...request(), n: 10, choices }).then(showSegments, showError);
    };
    return menu;
  });
  $("segments").replaceChildren(...menus);
}

function showStages(stages, asked) {
  const parts = stages.slice(1).map(({ name, states, svg }) => {
    const links = ["fst", "txt", "dot", "svg"].map((format) =>
      element("a", { href: `api/stage?${new URLSearchParams({ ...asked, stage: name, format })}` }, `.${format}`));
    const drawing = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
    return [element("h3", {}, name, element("small", {}, `${states} states`), ...links), element("div", { className: "drawing" }, drawing)];
  });
  $("stages").replaceChildren(...parts.flat());
}

function showError(error) {
  $("error").textContent = error.message;
}

async function update() {
  const turn = ++latest;
  const asked = request();
  choices = [];
  $("error").textContent = "";
  history.replaceState(null, "", `#${new URLSearchParams(asked)}`);
  if (!asked.text) return void ($("results").hidden = true);
  try {
    const replies = await Promise.all([ask("explain", { ...asked, n: 6 }), ask("segments", { ...asked, n: 10 }), ask("stages", asked)]);
    if (turn !== latest) return;
    showCandidates(replies[0]);
    showSegments(replies[1]);
    showStages(replies[2], asked);
    $("results").hidden = false;
  } catch (error) {
    if (turn === latest) showError(error);
  }
}

async function chooseBundle(model, chosen) {
  const { models, rescorers } = await ask("models", { model });
  $("model").replaceChildren(...models.map((name) => new Option(name, name, false, name === model)));
  const boxes = Object.entries(rescorers).map(([name, usual]) =>
    element("label", {}, element("input", { type: "checkbox", value: name, checked: chosen?.includes(name) ?? usual, onchange: update }), name));
  $("rescorers").replaceChildren(...(boxes.length ? ["Rescorers", ...boxes] : []));
  await update();
}

let timer;
const saved = new URLSearchParams(location.hash.slice(1) || location.search);
FIELDS.forEach((id) => ($(id).value = saved.get(id) ?? ""));
$("form").oninput = () => {
  clearTimeout(timer);
  timer = setTimeout(update, 120);
};
$("form").onsubmit = (event) => event.preventDefault();
$("model").onchange = () => chooseBundle($("model").value).catch(showError);
chooseBundle(saved.get("model") ?? "", saved.get("rescorers")?.split(",")).catch(showError);
