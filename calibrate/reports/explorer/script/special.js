// The functions of a formula that JavaScript lacks: Γ, Φ and Φ⁻¹.

const ROOT_OF_TWO_PI = Math.sqrt(2 * Math.PI);
// Of 1/x, 1/x³, ... in Stirling's series for ln Γ(x) (Abramowitz and Stegun, 6.1.40).
const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188];
const STIRLING_FROM = 15;

/** Γ(x). A small x is raised by Γ(x) = Γ(x + 1)/x, and a negative one is reflected. */
export function gammaFunction(x) {
  if (x < 0) {
    if (Number.isInteger(x)) return Number.NaN;
    return Math.PI / (Math.sin(Math.PI * x) * gammaFunction(1 - x));
  }
  if (x < STIRLING_FROM) return gammaFunction(x + 1) / x;
  const series = STIRLING.reduce((sum, term, n) => sum + term / x ** (2 * n + 1), 0);
  return ROOT_OF_TWO_PI * Math.exp((x - 0.5) * Math.log(x) - x + series);
}

function normalDensity(x) {
  return Math.exp((-x * x) / 2) / ROOT_OF_TWO_PI;
}

/** Φ(x): a series near zero, and a continued fraction in the tails (26.2.11 and 26.2.14). */
export function normalChance(x) {
  if (x > 0) return 1 - normalChance(-x);
  if (x < -2) {
    let fraction = -x;
    for (let n = 120; n > 0; n--) fraction = -x + n / fraction;
    return normalDensity(x) / fraction;
  }
  let sum = 0;
  for (let n = 1, term = x; n < 60; n += 2, term *= (x * x) / n) sum += term;
  return 0.5 + normalDensity(x) * sum;
}

/** Φ⁻¹(p), by Newton's method on ln Φ, which is concave and so cannot lead it astray. */
export function normalValue(p) {
  if (p > 0.5) return -normalValue(1 - p);
  if (p === 0) return Number.NEGATIVE_INFINITY;
  let x = -Math.sqrt(-2 * Math.log(p));
  for (let step = 0; step < 8; step++) {
    const chance = normalChance(x);
    x -= (Math.log(chance / p) * chance) / normalDensity(x);
  }
  return x;
}
