// A garbled `guided` verification in Chromium, beside only receiving and hashing its bytes there.

import { join } from "node:path";
import { bindgenTool, wasmOutDir } from "../../scripts/lib/wasm.js";
import { ask, execute, newFolder } from "../lib/processes.js";
import { duration, median, size, table } from "../lib/report.js";

/** @typedef {import("../programs/floor.js").Turn} Turn */

const EXAMPLE = ["-p", "veilprint-garbled", "--features", "bench", "--example", "hashing"];

/** The turns in which the JIT is still at work. */
const WARMING = 4;

export async function floor() {
  const [bound, built] = [newFolder(), join(wasmOutDir, "examples", "hashing.wasm")];
  await execute("npm", ["run", "--silent", "cargo-wasm", "--", "build", ...EXAMPLE]);
  await execute(bindgenTool("wasm-bindgen"), ["--target", "web", "--out-dir", bound, built]);
  /** @type {Turn[]} */
  const turns = (await ask("floor.js", { bound, scratch: newFolder() })).slice(WARMING);
  /** @type {[string, keyof Turn][]} */
  const rows = [
    [`receiving ${size(turns[0]?.bytes ?? 0)} over a WebSocket`, "receiving"],
    ["receiving and hashing them in one worker", "oneWorker"],
    ["receiving in one worker and hashing in another", "twoWorkers"],
    ["a `guided` verification", "verifying"],
  ];
  await table(
    [
      `in Chromium, medians of ${turns.length} turns`,
      "time",
      "a verification takes this many times as long",
    ],
    rows.map(([name, key]) => [
      [name],
      async () => [
        duration(median(turns.map((turn) => turn[key]))),
        median(turns.map((turn) => turn.verifying / turn[key])).toFixed(2),
      ],
    ]),
  );
}
