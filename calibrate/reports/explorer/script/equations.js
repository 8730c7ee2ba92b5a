// Each point's size, from the design equations that equations.py exports as data.

import { unpack } from "./packing.js";
import { gammaFunction, normalChance, normalValue } from "./special.js";

// The same as OPERATIONS in inputs/formulas.py, which a test checks.
const OPERATIONS = new Map([
  ["+", (a, b) => a + b],
  ["-", (a, b) => a - b],
  ["*", (a, b) => a * b],
  ["/", (a, b) => a / b],
  ["**", (a, b) => a ** b],
  ["neg", (a) => -a],
  ["<", (a, b) => a < b],
  ["<=", (a, b) => a <= b],
  [">", (a, b) => a > b],
  [">=", (a, b) => a >= b],
  ["where", (test, yes, no) => (test ? yes : no)],
  ["min", Math.min],
  ["max", Math.max],
  ["sqrt", Math.sqrt],
  ["exp", Math.exp],
  ["log", Math.log],
  ["log10", Math.log10],
  ["abs", Math.abs],
  ["sin", Math.sin],
  ["cos", Math.cos],
  ["tan", Math.tan],
  ["asin", Math.asin],
  ["acos", Math.acos],
  ["atan", Math.atan],
  ["atan2", Math.atan2],
  ["radians", (a) => (a * Math.PI) / 180],
  ["degrees", (a) => (a * 180) / Math.PI],
  ["gamma", gammaFunction],
  ["Phi", normalChance],
  ["Phi_inv", normalValue],
]);

/** A formula as a function of (factors, member, loadCase). Each step is worked out once. */
function formulaReader({ steps, tree, inputs }) {
  const worked = new Float64Array(steps.length);
  const [whole, ...parts] = [tree, ...steps].map((each) => reader(each, inputs, worked));
  return (f, m, c) => {
    for (let step = 0; step < parts.length; step++) worked[step] = parts[step](f, m, c);
    return whole(f, m, c);
  };
}

/** A tree as such a function. `worked` has the values of the steps before it. */
function reader(tree, inputs, worked) {
  if (typeof tree === "number") return () => tree;
  if ("step" in tree) return () => worked[tree.step];
  if (!Array.isArray(tree)) {
    const { slider, members, cases, number } = inputs[tree.input];
    if (members) return (_, member) => members[member];
    if (cases) return (_, _member, loadCase) => cases[loadCase];
    return slider === undefined ? () => number : (factors) => factors[slider];
  }
  const operation = OPERATIONS.get(tree[0]);
  const operands = tree.slice(1).map((operand) => reader(operand, inputs, worked));
  const [left, right] = operands;
  if (operands.length === 2) return (f, m, c) => operation(left(f, m, c), right(f, m, c));
  return (f, m, c) => operation(...operands.map((operand) => operand(f, m, c)));
}

/** A built-in design resistance as a function of (factors, member). Off its grid it is NaN. */
function gridReader({ sliders, box, counts, members, logs }) {
  const table = unpack(logs);
  return (factors, member) => {
    let corners = [{ place: members > 1 ? member : 0, weight: 1 }];
    sliders.forEach((slider, axis) => {
      const [low, high] = box[axis];
      const log = Math.log(factors[slider] / (axis ? factors[sliders[0]] : 1));
      const position = ((log - low) / (high - low)) * (counts[axis] - 1);
      const node = Math.min(Math.floor(position), counts[axis] - 2);
      const share = log >= low && log <= high ? position - node : Number.NaN;
      corners = corners.flatMap(({ place, weight }) => [
        { place: place * counts[axis] + node, weight: weight * (1 - share) },
        { place: place * counts[axis] + node + 1, weight: weight * share },
      ]);
    });
    return Math.exp(corners.reduce((sum, { place, weight }) => sum + weight * table[place], 0));
  };
}

/** A function from the factors to the family's sizes: all its members under each case in turn. */
export function sizer({ design, members, cases }) {
  const [over, under] = [design.over, design.under].map((equation) =>
    equation.grid ? gridReader(equation.grid) : formulaReader(equation),
  );
  const byMember = design.over.inputs.some((input) => input.members);
  return (factors) => {
    const divisors = members.map((_, member) => under(factors, member, 0));
    const sizes = new Float64Array(cases.length * members.length);
    for (let loadCase = 0, point = 0; loadCase < cases.length; loadCase++) {
      const shared = over(factors, 0, loadCase);
      for (let member = 0; member < members.length; member++) {
        const asked = byMember ? over(factors, member, loadCase) : shared;
        sizes[point++] = asked >= 0 && divisors[member] > 0 ? asked / divisors[member] : Number.NaN;
      }
    }
    return sizes;
  };
}
