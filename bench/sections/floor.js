// A garbled `guided` verification in Chromium, beside the least that its bytes could take there.

import { measure } from "../lib/measure.js";
import { ask, newFolder } from "../lib/processes.js";
import { duration, figure, size, table } from "../lib/report.js";
import { wasmRates } from "./rates.js";

/** The evaluator spends three blocks on an AND's 24.6 bytes, and two on any other 16. */
const BYTES_A_BLOCK = 8;

export async function floor() {
  const real = await measure({ algorithm: "guided", engine: "garbled", client: "Chromium" });
  const { bytes } = real.last;
  /** @type {{ ms: number, least: number }} */
  const receiving = await ask("receive.js", { bytes, scratch: newFolder() });
  const { blocks } = await wasmRates();
  const hashing = (1000 * bytes) / BYTES_A_BLOCK / blocks;
  // The rate of AES is a best time, so it is set beside best times.
  const floor = receiving.least + hashing;
  /** @type {[string, number, number?][]} */
  const times = [
    [`receiving ${size(bytes)} over a WebSocket`, receiving.least, receiving.ms],
    [`hashing them, at ${figure(blocks / 1e6)} million AES blocks a second`, hashing],
    ["the floor: one after the other", floor],
    ["a `guided` verification", real.least, real.ms],
    ["the first on a new page and connection", real.first.ms],
  ];
  await table(
    ["in Chromium", "least time", "times the floor", "median time"],
    times.map(([name, least, median]) => [
      [name],
      async () => [duration(least), (least / floor).toFixed(2), median ? duration(median) : "–"],
    ]),
  );
}
