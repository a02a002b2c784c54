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
  /** @type {number} */
  const receiving = await ask("receive.js", { bytes, scratch: newFolder() });
  const { blocks } = await wasmRates();
  const hashing = (1000 * bytes) / BYTES_A_BLOCK / blocks;
  const least = receiving + hashing;
  /** @type {[string, number][]} */
  const times = [
    [`receiving ${size(bytes)} over a WebSocket`, receiving],
    [`hashing them, at ${figure(blocks / 1e6)} million AES blocks a second`, hashing],
    ["the floor: one after the other", least],
    ["a `guided` verification", real.ms],
    ["the first on a new page and connection", real.first.ms],
  ];
  await table(
    ["in Chromium", "time", "times the floor"],
    times.map(([name, ms]) => [[name], async () => [duration(ms), (ms / least).toFixed(2)]]),
  );
}
