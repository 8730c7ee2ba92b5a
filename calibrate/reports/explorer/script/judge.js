// Whether a family is less safe than today, by the rule of calibration/judge.py. The thresholds
// come from there, and tests/data/judge-cases.json tests both.

/** `today` and `proposal` each have a family's `risk` and its least β, `min`. */
export function verdictOn(today, proposal, { riskRise, betaFall }) {
  const riskChange = proposal.risk === today.risk ? 0 : proposal.risk / today.risk - 1;
  return {
    riskChange,
    riskier: riskChange > riskRise,
    weaker: today.min - proposal.min > betaFall,
  };
}
