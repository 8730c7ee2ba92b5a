// Writes a standing into the elements that panel.py laid out. Text goes in only as text.

const labels = (standings) => standings.map(({ family }) => family.label);

function verdict(standing, isToday, text) {
  if (standing.outside.length) {
    return ["outside", text.say("outside", { families: text.some(labels(standing.outside)) })];
  }
  const names = labels(standing.lessSafe);
  if (names.length > text.named) {
    return ["bad", text.say("manyLessSafe", { count: names.length, worst: names[0] })];
  }
  if (names.length) return ["bad", text.say("lessSafe", { families: text.list(names) })];
  if (standing.failures.floor) return ["bad", text.say("belowFloor")];
  if (standing.outputs.risk_change === undefined) return ["plain", text.say("noToday")];
  if (isToday) return ["plain", text.say("same")];
  const share = text.percent(standing.outputs.weaker_share);
  return ["good", share === "0%" ? text.say("safe") : text.say("safeBut", { share })];
}

function showOutputs(root, outputs, text) {
  for (const output of root.querySelectorAll("output")) {
    const value = outputs?.[output.name];
    if (output.name.endsWith("change")) output.textContent = text.change(value);
    else if (output.name.endsWith("share")) output.textContent = text.percent(value);
    else output.textContent = text.number(value, 2);
    if (Number.isFinite(value)) output.dataset.value = value;
    else delete output.dataset.value;
  }
}

function showFamilies(table, families, text) {
  const [low, high] = [Number(table.dataset.low), Number(table.dataset.high)];
  const at = (beta) => `${100 * Math.min(Math.max((beta - low) / (high - low), 0), 1)}%`;
  families.forEach((own, index) => {
    const row = table.tBodies[0].rows[index];
    const bad = { riskChange: own.riskier, min: own.weaker };
    for (const cell of row.querySelectorAll("[data-figure]")) {
      const key = cell.dataset.figure;
      const value = own.outside ? Number.NaN : own[key];
      cell.textContent = key.endsWith("Change") ? text.change(value) : text.number(value, 2);
      cell.className = bad[key] && !own.outside ? "bad" : "";
    }
    const span = row.querySelector(".proposal");
    span.style.visibility = own.outside ? "hidden" : "";
    if (own.outside) return;
    span.firstChild.setAttribute("x1", at(own.min));
    span.firstChild.setAttribute("x2", at(own.max));
    span.lastChild.setAttribute("cx", at(own.mean));
  });
}

function showSafeguards(root, failures, text) {
  for (const status of root.querySelectorAll("[data-check]")) {
    const failed = failures?.[status.dataset.check];
    status.textContent = failures ? text.say(failed ? "failed" : "met") : "–";
    status.className = failures ? (failed ? "bad" : "good") : "";
  }
}

/** A screen reader says a status again whenever it is written. */
function write(element, words) {
  if (element.textContent !== words) element.textContent = words;
}

/** With real subscripts, as formats/markup.py writes them. */
function writeSymbols(element, words) {
  const subscript = (text) => Object.assign(document.createElement("sub"), { textContent: text });
  const parts = words.split(/(?<=[γψ])_([A-Za-z0-9]{1,4})(?!\w)/);
  element.replaceChildren(...parts.map((part, at) => (at % 2 ? subscript(part) : part)));
}

/** `about` names the proposal, as an entry of the data's `listed` does. */
export function showStanding(root, standing, about, text) {
  root.querySelector(".headline b").textContent = about.title;
  writeSymbols(root.querySelector(".headline span"), about.changes);
  const [kind, sentence] = verdict(standing, about.isToday, text);
  const box = root.querySelector(".verdict");
  const unsure = kind === "good" && about.untriedInScenarios;
  box.dataset.kind = about.failsInScenarios ? "bad" : unsure ? "partial" : kind;
  write(box.querySelector("span"), sentence);
  write(box.querySelector(".scope"), about.scope);
  showOutputs(root, standing.outputs, text);
  showFamilies(root.querySelector(".families"), standing.families, text);
  showSafeguards(root, standing.failures, text);
  const { weakest } = standing;
  root.querySelector("#weakest").textContent = weakest
    ? text.say("weakest", {
        beta: text.number(weakest.min, 2),
        family: weakest.family.label,
        point: weakest.weakest,
      })
    : "";
}
