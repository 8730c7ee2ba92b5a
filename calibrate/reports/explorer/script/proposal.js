// The factors on the sliders, and two ways to keep them: an address, and a study file's table.

import { factorsOf } from "./effects.js";
import { parseNumber } from "./text.js";

// No factor's name can start with an underscore.
const START = "_from";

export class Proposal {
  constructor(data) {
    this.data = data;
    this.startFrom(data.start);
  }

  startFrom(set, factors = factorsOf(this.data, set)) {
    this.start = set;
    this.factors = factors;
    this.following = this.data.sliders.map(({ leader }, at) => factors[at] === factors[leader]);
  }

  get changed() {
    return factorsOf(this.data, this.start).some((value, at) => value !== this.factors[at]);
  }

  /** The index of the listed set that has these very factors, or -1. The starting set is first. */
  get listed() {
    const hasThem = (set) =>
      factorsOf(this.data, set).every((value, at) => value === this.factors[at]);
    return [this.start, ...this.data.sets.keys()].find(hasThem) ?? -1;
  }

  /** Such as "γ_W 1.40 → 1.55". A change that all materials share is given once. */
  changesFromToday(text) {
    const { sliders, today } = this.data;
    const all = sliders.map((slider, at) => {
      const [before, after] = [slider.values[today], this.factors[at]];
      const ends = today === null ? [after] : [before, after];
      const change = ends.map((value) => text.factor(value, slider.digits)).join(" → ");
      const follows = after === this.factors[slider.leader] && this.following[at];
      return { ...slider, change, same: before === after || follows };
    });
    const said = all
      .filter(({ same }) => !same)
      .map(({ factor, symbol, label, change }) => {
        const shared = all.every((other) => other.factor !== factor || other.change === change);
        return `${shared ? symbol : label} ${change}`;
      });
    return text.list([...new Set(said)]);
  }

  /** With `together`, the same factor of every other material takes the value too. */
  move(moved, value, together) {
    const { sliders } = this.data;
    sliders.forEach(({ factor }, at) => {
      if (at === moved || (together && factor === sliders[moved].factor)) {
        this.factors[at] = value;
        this.following[at] = false;
      }
    });
    sliders.forEach(({ leader }, at) => {
      if (this.following[at]) this.factors[at] = this.factors[leader];
    });
  }

  /** It has every factor, so it means the same in a later report of the study. */
  get address() {
    const factors = this.data.sliders.map(({ name }, at) => [name, this.factors[at]]);
    return `#${new URLSearchParams([[START, this.data.sets[this.start]], ...factors])}`;
  }

  /** Take up the factors of an address, and give the entries of it that are of no use. */
  readAddress(hash) {
    const entries = new URLSearchParams(hash.slice(1));
    const set = this.data.sets.indexOf(entries.get(START));
    this.startFrom(set < 0 ? this.data.start : set);
    const unused = [];
    for (const [name, text] of entries) {
      const value = parseNumber(text);
      const own = this.data.sliders.findIndex((slider) => slider.name === name);
      const at = own < 0 ? this.data.sliders.findIndex(({ factor }) => factor === name) : own;
      if (at >= 0 && !Number.isNaN(value)) this.move(at, value, own < 0);
      else if (name !== START || set < 0) unused.push(`${name}=${text}`);
    }
    this.startFrom(this.start, this.factors);
    return unused;
  }

  /** As TOML. A factor goes under its materials only where they differ. */
  table(wanted) {
    const { sets, sliders } = this.data;
    let name = wanted;
    for (let number = 2; sets.includes(name); number++) name = `${wanted}_${number}`;
    const key = (text) => (/^[\w-]+$/.test(text) ? text : JSON.stringify(text));
    const all = sliders.map((slider, at) => ({ ...slider, value: this.factors[at] }));
    const tables = new Map([["", new Set()]]);
    for (const { factor, material, value } of all) {
      const kin = all.filter((other) => other.factor === factor);
      if (kin.every((other) => other.value === this.factors[other.leader])) continue;
      const place = kin.every((other) => other.value === value) ? "" : material;
      tables.set(place, (tables.get(place) ?? new Set()).add(`${key(factor)} = ${value}`));
    }
    const blocks = [...tables].map(([material, lines]) => {
      const path = ["factor_sets", name, material].filter(Boolean).map(key).join(".");
      return [`[${path}]`, ...lines, ""].join("\n");
    });
    return blocks.join("\n");
  }
}
