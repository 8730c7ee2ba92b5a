// Joins the panel's controls to its figures and to the page's address.

import { factorControl } from "./controls.js";
import { factorsOf, judgeOf } from "./effects.js";
import { drawEnvelopes } from "./envelopes.js";
import { Proposal } from "./proposal.js";
import { showStanding } from "./readouts.js";
import { saveCopy } from "./saving.js";
import { speaker } from "./text.js";

const root = document.getElementById("explorer");
const find = (selector) => root.querySelector(selector);
const data = JSON.parse(document.getElementById("explorer-data").textContent);
const text = speaker(data);
const judge = judgeOf(data);
const proposal = new Proposal(data);
const start = find("select[name=start]");
let standing;
let dragging = false;

const showFactor = [...find(".factors tbody").rows].map((row, at) =>
  factorControl(row, data.sliders[at].digits, text, (value) => {
    proposal.move(at, value, find("#together")?.checked);
    show();
    // Browsers limit how often an address may change, so a drag waits until it ends.
    if (!dragging) keep();
  }),
);

function showEnvelopes() {
  const [kind, index] = find("#scope").value.split(" ");
  const chosen = data.families[index];
  const inScope = ({ family }) =>
    kind === "family"
      ? family === chosen
      : family.share > 0 && (kind === "all" || family.material === chosen.material);
  drawEnvelopes(find("#charts"), standing.families.filter(inScope), data.axes, text);
}

/** A listed set was solved in the scenarios too. Any other proposal was not. */
function about({ listed, factors }) {
  const today = data.today === null ? [] : factorsOf(data, data.today);
  const isToday = factors.every((value, at) => value === today[at]);
  if (listed >= 0) return { ...data.listed[listed], isToday };
  return {
    title: text.say("proposal"),
    changes: proposal.changesFromToday(text),
    scope: data.untriedScenarios,
    untriedInScenarios: Boolean(data.untriedScenarios),
  };
}

function show(notice = "") {
  const { factors, changed, listed } = proposal;
  const place = find(".factors").getBoundingClientRect().top;
  standing = judge(factors);
  factors.forEach((value, at) => {
    showFactor[at](value);
  });
  start.selectedIndex = proposal.start;
  const origin = start.selectedOptions[0].textContent;
  find("#origin").textContent = changed ? `${origin}, ${text.say("changed")}` : origin;
  find("#reset").disabled = !changed;
  find("#notice").textContent = notice;
  find("#table").textContent = proposal.table(text.say("setName"));
  showStanding(root, standing, about(proposal), text);
  // The styles hide what is about the run's own set, where it could pass for this proposal's.
  const isTheRuns = factorsOf(data, data.start).every((value, at) => value === factors[at]);
  document.body.classList.toggle("other-proposal", !isTheRuns);
  root.classList.toggle("interpolated", listed < 0);
  showEnvelopes();
  // On a phone, a longer verdict would move the slider from under the finger.
  if (dragging) scrollBy(0, find(".factors").getBoundingClientRect().top - place);
}

/** In the address, and for a page that holds the panel, in an event. */
function keep() {
  const detail = { address: proposal.address, table: find("#table").textContent };
  root.dispatchEvent(new CustomEvent("proposal", { detail, bubbles: true }));
  try {
    if (location.hash !== detail.address) history.replaceState(null, "", detail.address);
  } catch {
    // A frame has no address of its own.
  }
}

function readAddress(address) {
  const unused = address?.includes("=") ? proposal.readAddress(address) : [];
  show(unused.length ? text.say("badAddress", { names: text.list(unused) }) : "");
}

function startFrom(set) {
  proposal.startFrom(set);
  show();
  keep();
}

async function copy(words) {
  try {
    await navigator.clipboard.writeText(words);
    find("#notice").textContent = text.say("copied");
  } catch {
    find("#notice").textContent = `${text.say("notCopied")}\n${words}`;
  }
}

/** Follow a link within the page, but leave the proposal in the address. */
function jump(event) {
  const link = event.target.closest("a[href^='#']");
  const place = link && document.getElementById(link.hash.slice(1));
  if (!place || !location.hash.includes("=")) return;
  event.preventDefault();
  place.tabIndex = -1;
  place.focus({ preventScroll: true });
  place.scrollIntoView();
}

start.addEventListener("change", () => startFrom(start.selectedIndex));
find("#reset").addEventListener("click", () => {
  startFrom(proposal.start);
  start.focus();
});
find("#scope").addEventListener("change", showEnvelopes);
find("#copy-table").addEventListener("click", () => copy(find("#table").textContent));
find("#save").addEventListener("click", () => saveCopy(proposal.address, text.say("setName")));
find("#copy-address").addEventListener("click", () => {
  keep();
  copy(new URL(proposal.address, location.href).href);
});
find(".factors").addEventListener("pointerdown", ({ target }) => {
  dragging = target.type === "range";
});
for (const ending of ["pointerup", "pointercancel", "keyup", "change"]) {
  find(".factors").addEventListener(ending, () => {
    dragging = false;
    if (proposal.changed || location.hash.includes("=")) keep();
  });
}
document.addEventListener("click", jump);
addEventListener("hashchange", () => readAddress(location.hash));
addEventListener("resize", showEnvelopes);
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details")) folded.open = true;
});

root.classList.add("running");
readAddress(location.hash.includes("=") ? location.hash : root.dataset.saved);
