// The engines alone, beside bare AES: the `rates` examples of their crates.

import { say } from "../../scripts/lib/shell.js";
import { execute } from "../lib/processes.js";
import { reasonOf, verbatim } from "../lib/report.js";

const GARBLED = ["-p", "veilprint-garbled", "--features", "bench", "--example", "rates"];

/**
 * Runs an example natively, and gives what it printed.
 * @param {string[]} args @param {NodeJS.ProcessEnv} [env]
 */
export function cargoRun(args, env) {
  say(`cargo run --release ${args.join(" ")}`);
  return execute("cargo", ["run", "--quiet", "--release", ...args], { env });
}

/** @type {Promise<string> | undefined} */
let wasm;

/** In wasm the example runs as a test, so the runner's own lines are dropped. */
function wasmReport() {
  if (wasm) return wasm;
  const args = ["run", "--silent", "cargo-wasm", "--", "test", ...GARBLED, "--", "--nocapture"];
  say(`npm ${args.join(" ")}`);
  wasm = execute("npm", args).then((text) => /^AES.*^set-up[^\n]*/ms.exec(text)?.[0] ?? text);
  return wasm;
}

/** The ANDs that the engine evaluates a second in wasm. */
export async function wasmAnds() {
  const found = /of tables:.* evaluated ([\d.]+)/.exec(await wasmReport());
  if (!found) throw new Error("the rates example printed no rate of evaluation");
  return 1e6 * Number(found[1]);
}

export async function rates() {
  const reports = {
    "Garbled, natively": () => cargoRun(GARBLED),
    "Garbled, in wasm under Node": wasmReport,
    "Shamir, natively": () => cargoRun(["-p", "veilprint-shamir", "--example", "rates"]),
  };
  for (const [name, report] of Object.entries(reports)) {
    console.log(`${name}:\n`);
    verbatim(await report().catch(reasonOf));
  }
}
