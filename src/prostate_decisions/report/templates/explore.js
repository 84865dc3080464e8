"use strict";
// There is no model here: `data` holds each man's discounted years by state, and this only weights them.
const data = JSON.parse(document.getElementById("data").textContent);
const form = document.querySelector("form");
const byId = (id) => document.getElementById(id);
const SIDES = ["first", "second"]; // treatment at once, then only if needed
const NO_DIFFERENCE = 1e-9;
const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
const signed = (value) => (Math.abs(value) < 0.0005 ? "0.000" : (value > 0 ? "+" : "") + value.toFixed(3));
let state; // decision, age, health, reading and each utility: the names in the address

// ---- Arithmetic

const armsOf = (man) => data[man.decision].men[`${man.reading} ${man.health} ${man.age}`];

/** One strategy's QALYs as parts that add up: its years, less the loss from each state and side effect. */
function partsOf(arm, man) {
  const parts = { years: sum(arm.years) };
  data[man.decision].states.forEach((names, column) => {
    const [own, ...effects] = names.map((name) => man[name] ?? 1);
    const lost = own * (1 - effects.reduce((product, each) => product * each, 1));
    const apart = sum(effects.map((each) => 1 - each));
    const losses = [1 - own, ...effects.map((each) => apart && (lost * (1 - each)) / apart)];
    names.forEach((name, place) => (parts[name] = (parts[name] ?? 0) - arm.years[column] * losses[place]));
  });
  return parts;
}

const qalysOf = (arm, man) => sum(Object.values(partsOf(arm, man)));

/** The QALYs that treatment at once gains. */
function lead(man) {
  const [first, second] = armsOf(man);
  return qalysOf(first, man) - qalysOf(second, man);
}

/** The lead is a straight line in any one utility. Where it crosses zero, and who wins above; or null. */
function switchOf(name, man) {
  const [low, high] = [0, 1].map((value) => lead({ ...man, [name]: value }));
  return low * high < 0 ? { value: low / (low - high), above: Number(high < 0) } : null;
}

// ---- The address

function usual(decision) {
  const { age, readings, utilities } = data[decision];
  const values = Object.fromEntries(utilities.map((each) => [each.parameter, each.value]));
  return { decision, age, health: "average", reading: readings[0].code, ...values };
}

/** The state that an address asks for, and what is wrong with it. */
function parse(address) {
  const pairs = [...new URLSearchParams(address)];
  const asked = pairs.find(([name]) => name === "decision")?.[1].toLowerCase();
  const man = usual(Object.hasOwn(data, asked) ? asked : Object.keys(data)[0]);
  const { ages, readings } = data[man.decision];
  const choices = { decision: Object.keys(data), health: ["poor", "average", "excellent"], reading: readings.map((each) => each.code) };
  const faults = [];
  pairs.forEach(([name, text], place) => {
    const number = /^(\d+\.?\d*|\.\d+)(e-?\d+)?$/i.test(text.trim()) ? Number(text) : NaN;
    const accept = (value, valid, rule) => (valid ? (man[name] = value) : faults.push(`${name} is “${text}”, but must be ${rule}.`));
    if (!Object.hasOwn(man, name)) faults.push(`“${name}” is not a setting of this decision, which takes ${Object.keys(man).join(", ")}.`);
    else if (pairs.findIndex(([other]) => other === name) < place) faults.push(`${name} is given twice.`);
    else if (name in choices) accept(text.toLowerCase(), choices[name].includes(text.toLowerCase()), `one of ${choices[name].join(", ")}`);
    else if (name === "age") accept(number, ages.includes(number), `a whole number from ${ages[0]} to ${ages.at(-1)}`);
    else accept(number, number <= 1, "a number from 0 to 1, such as 0.85");
  });
  if (!armsOf(man)) faults.push(`This study's life table cannot describe a man of ${man.age} in ${man.health} health.`);
  return { man, faults };
}

function addressOf(man) {
  const start = usual(man.decision);
  return String(new URLSearchParams(Object.entries(man).filter(([name, value]) => !name.startsWith("u_") || value !== start[name])));
}

// ---- Drawing

function element(tag, attributes = {}, ...children) {
  const drawn = ["rect", "line", "polyline", "circle", "text"].includes(tag);
  const node = drawn ? document.createElementNS(byId("by-age").namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function fillTable(id, headings, rows, classes) {
  const cells = (tag, row) => row.slice(1).map((cell, place) => element(tag, { class: classes[place] }, cell));
  const line = (tag, row) => element("tr", {}, element("th", {}, ...[row[0]].flat()), ...cells(tag, row));
  byId(id).replaceChildren(element("thead", {}, line("th", headings)), element("tbody", {}, ...rows.map((row) => line("td", row))));
}

function slider(name, label, min, max, step) {
  const limits = { name, min, max, "aria-describedby": `${name}-note` };
  return element("div", { class: "slider" },
    element("label", { for: `${name}-box` }, label),
    element("input", { ...limits, id: `${name}-box`, type: "number", step: step < 1 ? "any" : 1 }),
    element("div", { class: "track" },
      element("input", { ...limits, type: "range", step, "aria-label": `${label}, as a slider` }),
      element("span", { id: `${name}-mark`, "aria-hidden": true, hidden: "" }, "▲")),
    element("small", { id: `${name}-note` }));
}

function drawControls(typing) {
  const { ages, ageLabel, about, readings, utilities, printed, lasting, assumed } = data[state.decision];
  if (form.dataset.decision !== state.decision) {
    form.dataset.decision = state.decision;
    byId("strategies").textContent = about;
    byId("age").replaceChildren(slider("age", ageLabel, ages[0], ages.at(-1), 1));
    byId("utilities").replaceChildren(...utilities.map((each) => slider(each.parameter, each.description, 0, 1, 0.005)));
    form.elements.reading.replaceChildren(...readings.map((each) => new Option(each.label, each.code)));
  }
  for (const control of form.querySelectorAll("[name]")) if (control !== typing) control.value = state[control.name];
  const [youngest, oldest] = data[state.decision].studied ?? [0, Infinity];
  byId("age-note").textContent = state.age < youngest || state.age > oldest ? `The paper studied ages ${youngest} to ${oldest}.` : "";
  const { meaning } = readings.find((each) => each.code === state.reading);
  byId("meaning").textContent = meaning;
  byId("assumed").textContent = assumed;
  const departure = state.reading === "unweighted" ? "This version is our closest match to that, and departs from his text." : "";
  byId("beside").textContent = `${printed} ${state.reading === "recovery" ? "" : lasting || departure}`;
}

function drawAnswer({ names, sign, comparison }) {
  const gain = lead(state), winner = Number(gain < 0), days = Math.abs(gain) * 365.25, tied = Math.abs(gain) < NO_DIFFERENCE;
  const time = days < 1.5 ? "a day or less" : days < 60 ? `about ${days.toFixed(0)} days` : `about ${(days / 30.44).toFixed(0)} months`;
  byId("answer").className = tied ? "" : SIDES[winner];
  byId("winner").textContent = tied ? "The two give the same QALYs" : `${names[winner]} gives more QALYs`;
  byId("comparison").textContent = comparison;
  byId("difference").value = signed(sign * gain);
  byId("in-days").textContent = tied ? "" : `, or ${time} in full health`;
}

function drawSwitches({ names, states, utilities }) {
  for (const { parameter: name, value } of utilities) {
    const found = switchOf(name, state), note = byId(`${name}-note`), mark = byId(`${name}-mark`);
    const used = armsOf(state).some((arm) => states.some((each, column) => arm.years[column] && each.includes(name)));
    note.className = found ? "switches" : "";
    note.textContent = found
      ? `Switches at ${found.value.toFixed(3)}: above that, ${names[found.above].toLowerCase()} wins.`
      : used ? "No value switches the choice." : "Not used in this version.";
    if (state[name] !== value) note.append(` It started at ${value}.`);
    mark.hidden = !found;
    if (found) mark.style.left = `calc(8px + (100% - 16px) * ${found.value})`;
  }
}

function drawParts({ names, utilities }) {
  const [first, second] = armsOf(state).map((arm) => partsOf(arm, state));
  const rows = [["years", "Length of life"], ...utilities.map((each) => [each.parameter, each.description])]
    .map(([name, label]) => [label, (first[name] ?? 0) - (second[name] ?? 0)])
    .filter(([, gain], place) => !place || Math.abs(gain) >= 0.0005)
    .sort((one, other) => other[1] - one[1]);
  const longest = Math.max(0.001, ...rows.map(([, gain]) => Math.abs(gain)));
  const bar = (gain) => element("div", {}, element("i", { style: `width: calc((100% - 3rem) * ${gain / longest})` }), gain.toFixed(3));
  const cells = ([label, gain]) => [label, gain >= 0 ? bar(gain) : "", gain < 0 ? bar(-gain) : ""];
  fillTable("parts", ["From", ...names.map((name) => `${name} gains`)], rows.map(cells), SIDES);
}

function drawOutcomes({ names, treatment, horizon }) {
  const arms = armsOf(state);
  // In both models, whoever dies of the cancer had metastasis.
  const kinds = [
    ["died", "cancer_mortality", "Die of the cancer"],
    ["spread", "metastasis", "Get metastasis (includes the row above)"],
  ];
  const crowd = (arm) => Array.from({ length: 100 }, (_, man) => kinds.find(([, outcome]) => man < Math.round(100 * arm[outcome]))?.[0] ?? "");
  const dot = (kind) => element("span", { class: `man ${kind}` });
  byId("crowds").replaceChildren(...arms.map((arm, side) => element("div", {},
    element("h3", { class: SIDES[side] }, names[side]),
    element("div", { class: "crowd", "aria-hidden": true }, ...crowd(arm).map(dot)))));
  const row = (label, value, digits = 1) => [label, ...arms.map((arm) => value(arm).toFixed(digits))];
  fillTable("outcomes", ["Outcome", ...names], [
    ...kinds.map(([kind, outcome, label]) => row([dot(kind), label], (arm) => 100 * arm[outcome])),
    row(`Have ${treatment}`, (arm) => 100 * arm.treated),
    row("Years of life, per man", (arm) => arm.life_years, 2),
    ...("side_effect_years" in arms[0] ? [row("Years with side effects, per man", (arm) => arm.side_effect_years, 2)] : []),
    row("QALYs, per man", (arm) => qalysOf(arm, state), 3),
  ], ["number", "number"]);
  byId("horizon").textContent = horizon;
}

function drawAges({ names, ages, sign }) {
  const points = ages.filter((age) => armsOf({ ...state, age })).map((age) => [age, sign * lead({ ...state, age })]);
  const gains = points.map(([, gain]) => gain), reach = Math.max(0.01, ...gains.map(Math.abs));
  const top = Math.max(0.25 * reach, ...gains), bottom = Math.min(-0.25 * reach, ...gains);
  const x = (age) => 42 + (306 * (age - ages[0])) / (ages.at(-1) - ages[0] || 1), y = (gain) => 16 + (116 * (top - gain)) / (top - bottom);
  const text = (across, down, anchor, words, look = "") => element("text", { x: across, y: down, "text-anchor": anchor, class: look }, words);
  const half = (side, from, to, at) => [
    element("rect", { x: 42, y: y(from), width: 306, height: y(to) - y(from), class: SIDES[side], fill: "currentColor", opacity: 0.08 }),
    text(...at, `${names[side]} wins ${at[1] < y(0) ? "above" : "below"} zero`, SIDES[side]),
  ];
  byId("by-age").replaceChildren(
    ...half(Number(sign < 0), top, 0, [348, 11, "end"]),
    ...half(Number(sign > 0), 0, bottom, [348, 144, "end"]),
    ...[top, 0, bottom].map((gain) => text(38, y(gain) + 4, "end", gain.toFixed(gain ? 2 : 0))),
    ...ages.filter((age) => age % 10 === 0).map((age) => text(x(age), 159, "middle", age)),
    text(195, 174, "middle", "Difference in QALYs, by age"),
    element("line", { x1: 42, x2: 348, y1: y(0), y2: y(0), stroke: "#777" }),
    element("polyline", { points: points.map(([age, gain]) => `${x(age)},${y(gain)}`).join(" "), fill: "none", stroke: "#000", "stroke-width": 1.5 }),
    element("circle", { cx: x(state.age), cy: y(sign * lead(state)), r: 4 }));
  const winner = (gain) => (Math.abs(gain) < NO_DIFFERENCE ? "neither" : names[Number(sign * gain < 0)].toLowerCase());
  const turns = points.filter(([, gain], place) => !place || winner(gain) !== winner(gains[place - 1]));
  const spans = turns.map(([age, gain], place) => `${winner(gain)} wins from ${age} to ${turns[place + 1] ? turns[place + 1][0] - 1 : points.at(-1)[0]}`);
  byId("switch-age").textContent = `With these values, ${spans.join(", and ")}.`;
}

function drawReadings({ names, readings, sign }) {
  const row = ({ code, label }) => {
    const gain = lead({ ...state, reading: code });
    return [label, signed(sign * gain), Math.abs(gain) < NO_DIFFERENCE ? "Neither" : names[Number(gain < 0)]];
  };
  fillTable("readings", ["Version", "Difference (QALYs)", "More QALYs"], readings.map(row), ["number", ""]);
}

/** Whatever was typed goes through the address's rules, so a bad value is refused alike from either. */
function show(address, typing) {
  const { man, faults } = parse(address);
  state = man;
  drawControls(typing);
  byId("refusal").hidden = !faults.length;
  byId("refusal").querySelector("ul").replaceChildren(...faults.map((fault) => element("li", {}, fault)));
  byId("results").hidden = faults.length > 0;
  if (!faults.length) return [drawAnswer, drawSwitches, drawParts, drawOutcomes, drawAges, drawReadings].forEach((draw) => draw(data[state.decision]));
  byId("answer").className = "";
  byId("winner").textContent = "No result";
  byId("comparison").textContent = data[state.decision].comparison;
  byId("in-days").textContent = `. ${faults[0]}`;
  for (const each of document.querySelectorAll("#difference, .slider small")) each.textContent = "";
  for (const mark of form.querySelectorAll(".track span")) mark.hidden = true;
}

function go(man, typing) {
  show(addressOf(man), typing);
  try {
    history.replaceState(null, "", `#${addressOf(man)}`);
  } catch {
    // Safari limits how often the address may change; the "change" event that ends a drag writes it again.
  }
}

function onEdit({ target }) {
  const { name, value } = target, { age, health } = state;
  const man = name === "decision" && value !== state.decision ? { ...usual(value), age, health } : { ...state, [name]: value };
  go(man, target.type === "number" ? target : null);
}

form.addEventListener("input", onEdit);
form.addEventListener("change", onEdit);
form.addEventListener("submit", (event) => event.preventDefault());
byId("reset").addEventListener("click", () => go({ ...usual(state.decision), age: state.age, health: state.health, reading: state.reading }));
byId("refusal").querySelector("button").addEventListener("click", () => go(usual(state.decision)));
window.addEventListener("hashchange", () => show(location.hash.slice(1)));
show(location.hash.slice(1));
