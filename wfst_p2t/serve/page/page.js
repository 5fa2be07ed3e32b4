"use strict";
// Users' text only ever enters the page as text nodes.

const $ = (id) => document.getElementById(id);
const FIELDS = ["text", "context", "expect"];
const COLUMNS = {
  word: "The word as it is written. The last row is the end of the sentence.",
  reading: "Its phonemes.",
  source: "What offered it: the lexicon, the number grammar, your own words and so on.",
  order: "How many words long the n-gram was that matched.",
  "pron.": "The cost of this reading for this word, with any typing slip.",
  "n-gram": "The cost of the word after the words before it.",
};
let bundle = { help: {}, learns: false };
let latest = 0;
let choices = [];

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const button = (onclick, ...children) => element("button", { type: "button", onclick }, ...children);

async function ask(route, request) {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(`api/${route}`, { method: "POST", headers, body: JSON.stringify(request) });
  const reply = await response.json();
  if (!response.ok) throw new Error(reply.error);
  return reply;
}

function request() {
  const rescorers = [...$("rescorers").querySelectorAll(":checked")].map((box) => box.value);
  return { model: $("model").value, rescorers, ...Object.fromEntries(FIELDS.map((id) => [id, $(id).value])) };
}

function fill(fields) {
  FIELDS.forEach((id) => ($(id).value = fields[id] ?? ""));
  $("text").focus();
  return update();
}

// Numbers get two decimals, and their columns go to the right.
function showTable(id, heading, rows, help = {}) {
  const className = (at) => (typeof rows[0]?.[at] === "number" ? "number" : "");
  const cell = (value, at) => element("td", { className: className(at) }, typeof value === "number" ? value.toFixed(2) : value);
  const titles = heading.map((name, at) => element("th", { className: className(at), title: help[name] ?? "" }, name));
  $(id).replaceChildren(...(rows.length ? [titles, ...rows.map((row) => row.map(cell))] : []).map((cells) => element("tr", {}, ...cells)));
}

function showSteps(account) {
  const names = Object.keys(account.steps[0]?.rescorers ?? {});
  const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
  const costs = account.steps.map((s) => [s.pronunciation, s.ngram, ...names.map((name) => s.rescorers[name])]);
  const totals = (costs[0] ?? []).map((_, column) => sum(costs.map((each) => each[column])));
  const rows = account.steps.map((s, at) => [s.surface, s.reading, s.source, `${s.order}`, ...costs[at], sum(costs[at])]);
  const help = { ...COLUMNS, ...Object.fromEntries(names.map((name) => [name, bundle.help[name] ?? ""])), cost: "The sum of the row." };
  showTable("steps", Object.keys(help), [...rows, ["total", "", "", "", ...totals, sum(totals)]], help);
  $("columns").replaceChildren(...Object.entries(help).flatMap(([name, line]) => [element("dt", {}, name), element("dd", {}, line)]));
  $("explained").textContent = account.text;
}

function showVerdict(verdict, asked) {
  $("comparison").hidden = !verdict;
  if (!verdict) return;
  $("verdict").textContent = `${asked.expect}: ${verdict.summary}`;
  const cause = ({ models }) => Object.keys(models).sort((a, b) => Math.abs(models[b]) - Math.abs(models[a]))[0] ?? "";
  const rows = verdict.differences.map((d) => [d.answer, d.answer_cost, d.expected, d.expected_cost, d.expected_cost - d.answer_cost, cause(d)]);
  showTable("differences", ["answer", "cost", "expected", "cost", "extra", "mostly from"], rows);
}

async function teach(asked, text) {
  if (!bundle.learns) return;
  const choice = { model: asked.model, reading: asked.text, text, context: asked.context };
  const undo = async () => {
    await ask("forget", choice);
    $("status").replaceChildren(`Forgot ${text}.`);
    $("text").focus();
    await update();
  };
  await ask("learn", choice);
  $("status").replaceChildren(`Learnt ${text}. `, button(() => undo().catch(showError), "Forget it"));
  await update();
  $("candidates").querySelector("button")?.focus();
}

function showCandidates({ candidates, expected }, asked) {
  const accounts = [...candidates];
  if (expected?.account && !accounts.some((each) => each.text === expected.account.text)) accounts.push(expected.account);
  const explain = (chosen) => {
    buttons.forEach((each, at) => each.setAttribute("aria-pressed", at === chosen));
    showSteps(accounts[chosen]);
  };
  const buttons = accounts.map(({ text, cost }, at) => {
    const pick = () => {
      explain(at);
      teach(asked, text).catch(showError);
    };
    return Object.assign(button(pick, text, element("small", {}, cost.toFixed(2))), { onfocus: () => explain(at) });
  });
  $("candidates").replaceChildren(...buttons.map((each) => element("li", {}, each)));
  explain(0);
}

// A completion moves to the left context, so that the next words are offered.
function showCompletions({ candidates }, asked) {
  const accept = (text) => fill({ context: [asked.context, text].filter(Boolean).join(bundle.separator) });
  const offers = candidates.map(({ text }) => button(() => accept(text), text));
  $("completions").replaceChildren(...(offers.length ? [element("small", {}, asked.text ? "Complete" : "Next"), ...offers] : []));
}

function showSegments({ segments }, focused) {
  const menus = segments.map((segment, at) => {
    const options = segment.candidates.map((c) => new Option(c.text, c.text));
    const menu = element("select", { title: segment.reading, ariaLabel: segment.reading }, ...options);
    menu.onchange = () => {
      choices = [...choices.filter(([start]) => start !== segment.start), [segment.start, segment.end, menu.value]];
      ask("segments", { ...request(), n: 10, choices }).then((reply) => showSegments(reply, at), showError);
    };
    return menu;
  });
  const text = segments.map((each) => each.candidates[0].text).join(bundle.separator);
  const keep = bundle.learns && choices.length ? [button(() => teach(request(), text).catch(showError), "Learn this")] : [];
  $("segments").replaceChildren(...menus, ...keep);
  menus[focused]?.focus();
}

function showStages(stages, asked) {
  const parts = stages.slice(1).map(({ name, states, svg }) => {
    const links = ["fst", "txt", "dot", "svg"].map((format) =>
      element("a", { href: `api/stage?${new URLSearchParams({ ...asked, stage: name, format })}` }, `.${format}`));
    const drawing = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
    return [element("h3", {}, name, element("small", {}, `${states} states`), ...links), element("div", { className: "wide" }, drawing)];
  });
  $("stages").replaceChildren(...parts.flat());
}

function showError(error) {
  $("error").textContent = error.message;
}

async function update() {
  const turn = ++latest;
  const asked = request();
  const show = (route, more, draw) =>
    ask(route, { ...asked, ...more }).then((reply) => turn === latest && draw(reply), (error) => turn === latest && showError(error));
  choices = [];
  $("error").textContent = "";
  history.replaceState(null, "", `#${new URLSearchParams(asked)}`);
  $("completions").replaceChildren();
  const completing = (asked.text || asked.context) && asked.text.length <= bundle.longest_prefix;
  if (completing) show("complete", { n: 6 }, (reply) => showCompletions(reply, asked));
  if (!asked.text) return void ($("results").hidden = true);
  await show("explain", { n: 6 }, (reply) => {
    showCandidates(reply, asked);
    showVerdict(reply.expected, asked);
    $("results").hidden = false;
  });
  await Promise.all([show("segments", { n: 10 }, showSegments), show("stages", {}, (reply) => showStages(reply, asked))]);
}

async function chooseBundle(model, chosen) {
  bundle = Object.assign(...(await Promise.all([ask("models", { model }), ask("guide", { model })])));
  $("model").replaceChildren(...bundle.models.map((name) => new Option(name, name, false, name === model)));
  const boxes = Object.entries(bundle.rescorers).map(([name, usual]) => {
    const box = element("input", { type: "checkbox", value: name, checked: chosen?.includes(name) ?? usual, onchange: update });
    return element("label", {}, box, ` ${name} `, element("small", {}, bundle.help[name]));
  });
  $("rescorers").replaceChildren(...boxes);
  $("rescoring").hidden = !boxes.length;
  const tries = bundle.examples.map((each) => button(() => fill(each), [each.context, each.text].filter(Boolean).join(" + ")));
  $("examples").replaceChildren(element("small", {}, "Try"), ...tries);
  $("teaching").textContent = bundle.learns ? "pick one to teach it" : "with --history, picking one teaches it";
  $("status").replaceChildren();
  await update();
}

function moveFocus(event) {
  const stops = [$("text"), ...$("results").querySelectorAll("main:not([hidden]) #candidates button")];
  const at = stops.indexOf(event.target);
  const step = { ArrowDown: 1, ArrowUp: -1, Escape: -at, Enter: at ? 0 : 1 }[event.key];
  if (at < 0 || !step || event.isComposing) return;
  event.preventDefault();
  stops[at + step]?.focus();
}

let timer;
const saved = new URLSearchParams(location.hash.slice(1) || location.search);
FIELDS.forEach((id) => ($(id).value = saved.get(id) ?? ""));
$("form").oninput = () => {
  clearTimeout(timer);
  timer = setTimeout(update, 120);
};
$("form").onsubmit = (event) => event.preventDefault();
$("model").onchange = () => {
  FIELDS.forEach((id) => ($(id).value = ""));
  chooseBundle($("model").value).catch(showError);
};
document.onkeydown = moveFocus;
chooseBundle(saved.get("model") ?? "", saved.get("rescorers")?.split(",")).catch(showError);
