// What a proposal does to each family and to the whole, against today's factors.
// The sums are those of summary.json: see calibration/risk.py.

import { sizer } from "./equations.js";
import { verdictOn } from "./judge.js";
import { betaReader, tailReader } from "./tables.js";

const SAME_RESISTANCE = 5e-5; // a smaller excess over the budget would print as none
// How much of a mean β may come from going on straight above the tables.
const MOST_BEYOND = 0.004;
const MOST_BEYOND_IN_A_FAMILY = 0.04;

const total = (items, term) => items.reduce((sum, item, index) => sum + term(item, index), 0);

/** A family's weighted sums, and each load case's least, mean and greatest β. */
function summarise({ memberWeights, weights }, { sizes, beta, beyond }, failureChance) {
  const count = memberWeights.length;
  const sums = { mean: 0, square: 0, risk: 0, beyond: 0 };
  const memberSizes = new Float64Array(count);
  let weakest = memberWeights.findIndex((weight) => weight > 0);
  const byCase = weights.map((caseWeight, loadCase) => {
    const own = { min: Infinity, mean: 0, max: -Infinity };
    for (let member = 0, point = loadCase * count; member < count; member++, point++) {
      if (!memberWeights[member]) continue;
      const weight = caseWeight * memberWeights[member];
      own.min = Math.min(own.min, beta[point]);
      own.max = Math.max(own.max, beta[point]);
      own.mean += memberWeights[member] * beta[point];
      sums.square += weight * beta[point] ** 2;
      sums.risk += weight * failureChance(beta[point]);
      sums.beyond += weight * beyond[point];
      memberSizes[member] += caseWeight * sizes[point];
      if (beta[point] < beta[weakest]) weakest = point;
    }
    sums.mean += caseWeight * own.mean;
    return own;
  });
  return {
    ...sums,
    std: Math.sqrt(Math.max(sums.square - sums.mean ** 2, 0)),
    min: beta[weakest],
    max: Math.max(...byCase.map((own) => own.max)),
    outside:
      !(sums.beyond <= MOST_BEYOND_IN_A_FAMILY) ||
      !Number.isFinite(sums.mean) ||
      beyond[weakest] > MOST_BEYOND,
    weakestPoint: weakest,
    beta,
    byCase,
    memberSizes,
  };
}

/** Both sides are interpolated, so that the tables' errors cancel. */
function changes(data, { memberWeights, weights, listed }, now, today) {
  const count = memberWeights.length;
  const sized = [...memberWeights.keys()].filter((member) => today.memberSizes[member] > 0);
  const growth = total(
    sized,
    (member) => memberWeights[member] * (now.memberSizes[member] / today.memberSizes[member] - 1),
  );
  let weakerShare = 0;
  now.beta.forEach((beta, point) => {
    if (beta < today.beta[point] - 1e-6) {
      weakerShare += weights[Math.floor(point / count)] * memberWeights[point % count];
    }
  });
  const verdict = verdictOn(today, now, data);
  const { riskChange } = verdict;
  return {
    ...verdict,
    risk: Number.isFinite(riskChange) ? listed[data.today].risk * (1 + riskChange) : now.risk,
    resistanceChange: growth / (total(sized, (member) => memberWeights[member]) || 1),
    weakerShare,
    outside: now.outside || today.outside,
  };
}

/** The family under today's factors, and a function from any factors to its standing. */
function familyJudge(data, family, failureChance) {
  const sizesOf = sizer(family);
  const betaOf = betaReader(family.table);
  const interpolate = (factors) => {
    const sizes = sizesOf(factors);
    return summarise(family, { sizes, ...betaOf(sizes) }, failureChance);
  };
  const today = data.today === null ? null : interpolate(factorsOf(data, data.today));
  const judge = (factors) => {
    const now = interpolate(factors);
    const hasThem = (set) =>
      family.sliders.every((s) => data.sliders[s].values[set] === factors[s]);
    const listed = [data.today, ...data.sets.keys()].find((set) => set !== null && hasThem(set));
    if (listed !== undefined)
      return { ...now, ...family.listed[listed], outside: false, beyond: 0 };
    const count = family.members.length;
    const member = family.members[now.weakestPoint % count];
    return {
      ...now,
      ...(today && changes(data, family, now, today)),
      weakest: `${member}; ${family.cases[Math.floor(now.weakestPoint / count)]}`,
    };
  };
  return { today, judge };
}

export function factorsOf(data, set) {
  return data.sliders.map((slider) => slider.values[set]);
}

function overall(data, families) {
  const counted = families.filter(({ family }) => family.share > 0);
  const mean = (term) => total(counted, (own) => own.family.share * term(own));
  const tooFar = mean((own) => own.beyond) > MOST_BEYOND;
  const outside = counted.filter((own) => own.outside || (tooFar && own.beyond > MOST_BEYOND));
  if (outside.length) return { outside, families };

  const beta = mean((own) => own.mean);
  const weakest = counted.reduce((least, own) => (own.min < least.min ? own : least));
  const outputs = {
    mean: beta,
    min: weakest.min,
    std: Math.sqrt(mean((own) => own.std ** 2 + (own.mean - beta) ** 2)),
  };
  if (data.today !== null) {
    const riskToday = mean((own) => own.family.listed[data.today].risk);
    const risk = mean((own) => own.risk);
    outputs.risk_change = risk === riskToday ? 0 : risk / riskToday - 1;
    outputs.resistance_change = mean((own) => own.resistanceChange);
    outputs.weaker_share = mean((own) => own.weakerShare);
  }
  // The greatest rise in risk first. Then, where the risk does not rise, the greatest fall in β.
  const rise = (own) => (own.riskier ? Math.min(own.riskChange ?? Infinity, Number.MAX_VALUE) : 0);
  const fall = (own) => own.family.listed[data.today].min - own.min;
  const lessSafe = families
    .filter((own) => !own.outside && (own.riskier || own.weaker))
    .sort((one, other) => rise(other) - rise(one) || fall(other) - fall(one));
  return {
    outside: families.filter((own) => own.outside), // of no weight, but they too need a verdict
    families,
    outputs,
    weakest,
    lessSafe,
    failures: {
      floor: data.floor !== null && outputs.min < data.floor - data.betaFall,
      budget: data.budget !== null && outputs.resistance_change > data.budget + SAME_RESISTANCE,
    },
  };
}

/** A function from the factors to their standing. Each of its `families` has `today`'s too. */
export function judgeOf(data) {
  const failureChance = tailReader(data.tail);
  const judges = data.families.map((family) => familyJudge(data, family, failureChance));
  return (factors) =>
    overall(
      data,
      judges.map(({ today, judge }, at) => ({
        ...judge(factors),
        family: data.families[at],
        today,
      })),
    );
}
