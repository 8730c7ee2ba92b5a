// β against each load value, as a band with its mean. It follows documents/envelopes.py.

const HEIGHT = 250;
const MARGIN = { left: 34, right: 10, top: 20, bottom: 36 };
const MOST_TICKS = 7;

/** A family's least, greatest and weighted sum of β at each of its values along an axis. */
function profile(family, byCase, axis, share) {
  const stations = new Map();
  family.along[axis].forEach((x, loadCase) => {
    const { min, mean, max } = byCase[loadCase];
    const weight = share * family.weights[loadCase];
    const before = stations.get(x) ?? { min, max, moment: 0, weight: 0 };
    stations.set(x, {
      x,
      min: Math.min(before.min, min),
      max: Math.max(before.max, max),
      moment: before.moment + weight * mean,
      weight: before.weight + weight,
    });
  });
  return [...stations.values()].sort((one, other) => one.x - other.x);
}

/** A family that lacks a value within its own range is interpolated there. */
function band(profiles) {
  const xs = [...new Set(profiles.flat().map(({ x }) => x))].sort((a, b) => a - b);
  const found = xs.map((x) => ({ x, min: Infinity, max: -Infinity, moment: 0, weight: 0 }));
  for (const stations of profiles) {
    let next = 0;
    for (const sum of found.filter(({ x }) => x >= stations[0].x && x <= stations.at(-1).x)) {
      while (stations[next].x < sum.x) next++;
      const [left, right] = [stations[Math.max(next - 1, 0)], stations[next]];
      const share = next ? (sum.x - left.x) / (right.x - left.x) : 1;
      const at = (key) => left[key] + share * (right[key] - left[key]);
      sum.min = Math.min(sum.min, at("min"));
      sum.max = Math.max(sum.max, at("max"));
      sum.moment += at("moment");
      sum.weight += at("weight");
    }
  }
  return found.map((sum) => ({ ...sum, mean: sum.moment / sum.weight }));
}

/** Round values from `low` to `high`, and the decimals that they need. */
function ticks(low, high) {
  if (low === high) return { values: [low], digits: 2 };
  const power = 10 ** Math.floor(Math.log10((high - low) / MOST_TICKS));
  const step = power * [1, 2, 5, 10].find((each) => each * power * MOST_TICKS >= high - low);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return {
    values: Array.from({ length }, (_, index) => (first + index) * step),
    digits: Math.max(0, Math.ceil(-Math.log10(step) - 1e-9)),
  };
}

function shape(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

function chart({ bands, targets, low, high, axis, width }, text) {
  const xs = Object.values(bands)[0].map(({ x }) => x);
  const [left, right] = [MARGIN.left, width - MARGIN.right];
  const [top, bottom] = [MARGIN.top, HEIGHT - MARGIN.bottom];
  const span = xs.at(-1) - xs[0];
  const across = (x) => left + (right - left) * (span ? (x - xs[0]) / span : 0.5);
  const up = (beta) => bottom - ((bottom - top) * (beta - low)) / (high - low);
  const level = (beta, kind) =>
    shape("line", { class: kind, x1: left, x2: right, y1: up(beta), y2: up(beta) });

  const svg = shape("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img" });
  const [xTicks, yTicks] = [ticks(xs[0], xs.at(-1)), ticks(low, high)];
  for (const beta of yTicks.values) {
    const place = { class: "level", x: left - 6, y: up(beta) + 4 };
    svg.append(level(beta, "grid"), shape("text", place, text.number(beta, yTicks.digits)));
  }
  for (const x of xTicks.values) {
    svg.append(
      shape("line", { class: "grid", x1: across(x), x2: across(x), y1: top, y2: bottom }),
      shape("text", { x: across(x), y: bottom + 16 }, text.number(x, xTicks.digits)),
    );
  }
  svg.append(
    shape("text", { x: (left + right) / 2, y: HEIGHT - 4 }, axis),
    shape("text", { class: "level", x: left - 6, y: 10 }, "β"),
  );
  for (const [kind, stations] of Object.entries(bands)) {
    // A band of one value is drawn with some width.
    const shifts = span ? [0] : [-20, 20];
    const line = (key) =>
      stations.flatMap((at) => shifts.map((shift) => `${across(at.x) + shift},${up(at[key])}`));
    const outline = [...line("min"), ...line("max").reverse()];
    svg.append(
      shape("polygon", { class: `band ${kind}`, points: outline.join(" ") }),
      shape("polyline", { class: `mean ${kind}`, points: line("mean").join(" ") }),
    );
  }
  svg.append(...targets.map((target) => level(target, "target")));
  if (bands.proposal) {
    const least = text.number(Math.min(...bands.proposal.map(({ min }) => min)), 2);
    const greatest = text.number(Math.max(...bands.proposal.map(({ max }) => max)), 2);
    svg.setAttribute("aria-label", text.say("chart", { axis, least, greatest }));
  }
  return svg;
}

function note(words) {
  return Object.assign(document.createElement("p"), { className: "note", textContent: words });
}

/** Fill `holder` with a chart for each axis that any of the `families` (standings) has. */
export function drawEnvelopes(holder, families, axes, text) {
  const bandsAlong = (axis, drawn) => {
    const share = (family) => (families.length > 1 ? family.share : 1);
    const of = (pick) =>
      band(drawn.map((own) => profile(own.family, pick(own).byCase, axis, share(own.family))));
    const all = {
      original: drawn[0].family.original && of((own) => own.family.original),
      today: drawn[0].today && of((own) => own.today),
      proposal: drawn.some((own) => own.outside) ? null : of((own) => own),
    };
    const whole = ([, stations]) => stations?.every(({ mean }) => Number.isFinite(mean));
    return Object.fromEntries(Object.entries(all).filter(whole));
  };
  const panels = axes.flatMap((label, axis) => {
    const drawn = families.filter(({ family }) => family.along[axis]);
    const bands = drawn.length ? bandsAlong(axis, drawn) : {};
    const lacking = families.filter((own) => !drawn.includes(own)).map((own) => own.family.label);
    const targets = [...new Set(drawn.map(({ family }) => family.target))];
    return Object.keys(bands).length ? [{ axis: label, bands, targets, lacking }] : [];
  });

  // The scale holds every listed set, so that it stays still under small moves.
  const stations = panels.flatMap(({ bands }) => Object.values(bands).flat());
  const listed = families.flatMap(({ family }) => family.listed);
  const ends = [...stations, ...listed].flatMap(({ min, max }) => [min, max]);
  ends.push(...families.map(({ family }) => family.target));
  const low = Math.floor(2 * Math.min(...ends) - 0.2) / 2;
  const high = Math.ceil(2 * Math.max(...ends) + 0.2) / 2;

  const frames = panels.map(() => document.createElement("div"));
  holder.replaceChildren(...(frames.length ? frames : [note(text.say("noAxis"))]));
  const width = frames[0]?.clientWidth || 420;
  panels.forEach((panel, index) => {
    frames[index].append(chart({ ...panel, low, high, width }, text));
    if (panel.lacking.length) {
      frames[index].prepend(note(text.say("without", { families: text.list(panel.lacking) })));
    }
  });
}
