// Which of the workspace's crates have to do with wasm.

import { fail, output } from "./shell.js";

/** @typedef {{ name: string, dependencies: { name: string }[] }} Crate */

/** @returns {Crate[]} */
function crates() {
  const metadata = output("cargo", ["metadata", "--no-deps", "--format-version", "1"]);
  return JSON.parse(metadata ?? fail("`cargo metadata` failed; run it to see why")).packages;
}

/** @param {Crate} crate @param {string} name */
const uses = (crate, name) => crate.dependencies.some((dependency) => dependency.name === name);

/** @param {Crate[]} chosen */
const select = (chosen) => chosen.flatMap(({ name }) => ["-p", name]);

/** Cargo's arguments for the crates that compile to wasm: all but those for native programs. */
export function portableCrates() {
  const native = ["veilprint-cli", "veilprint-eval", "veilprint-server"];
  return select(crates().filter((crate) => !native.includes(crate.name)));
}

/** Cargo's arguments for the crates with tests that run in wasm. */
export function cratesWithWasmTests() {
  return select(crates().filter((crate) => uses(crate, "wasm-bindgen-test")));
}
