// The costs that the matchers are held to, from the native client's runs on loopback.

import { measure } from "../lib/measure.js";
import { duration, figure, size, table } from "../lib/report.js";

/** @typedef {import("../lib/measure.js").Case} Case */
/** @typedef {Awaited<ReturnType<typeof measure>>} Figures */
/** @typedef {[string, (figures: Figures) => number, (value: number) => string]} Quantity */

/** @satisfies {Record<string, Quantity>} */
const OF = {
  bytes: ["bytes over all links, with set-up and sharing", ({ allBytes }) => allBytes, size],
  own: ["bytes on the client's links, both ways", ({ first }) => first.bytes, size],
  rounds: ["rounds", ({ first }) => first.rounds, figure],
  cpu: ["CPU of the busiest server", ({ serverCpu }) => Math.max(...serverCpu), duration],
  peak: ["peak memory of the largest party", (f) => Math.max(f.clientPeak, ...f.serverPeak), size],
  gates: ["ANDs for each of 32⁴ pairs", ({ first }) => first.andGates / 32 ** 4, figure],
};

/** @type {[Case["algorithm"], Case["engine"], Quantity, number][]} */
const LIMITS = [
  ["guided", "garbled", OF.bytes, 10e6],
  ["guided", "shamir", OF.own, 200e3],
  ["spectral", "garbled", OF.bytes, 1.5e6],
  ["spectral", "shamir", OF.bytes, 250e3],
  ["spectral", "shamir", OF.rounds, 50],
  ["spectral", "shamir", OF.cpu, 12],
  ["curvature", "garbled", OF.bytes, 64e6],
  ["geometric", "garbled", OF.gates, 150],
  ["geometric", "garbled", OF.peak, 256e6],
  ["geometric", "shamir", OF.cpu, 5000],
  ["geometric", "shamir", OF.peak, 256e6],
];

export function targets() {
  return table(
    ["algorithm", "engine", "figure", "at most", "measured", "met"],
    LIMITS.map(([algorithm, engine, [name, read, show], limit]) => [
      [algorithm, engine, name, show(limit)],
      async () => {
        const value = read(await measure({ algorithm, engine, client: "native" }));
        return [show(value), value <= limit ? "yes" : "no"];
      },
    ]),
  );
}
