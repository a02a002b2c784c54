// Builds everything and runs every test: Rust natively and in wasm, then Node and Chromium.
// Given files of tests/, it runs only those.

import { readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { buildAll } from "./lib/build.js";
import { cratesWithWasmTests } from "./lib/crates.js";
import { needChromium, needPostgres } from "./lib/setup.js";
import { root, run } from "./lib/shell.js";
import { cargoWasm } from "./lib/wasm.js";

// First, so that a machine that lacks them is told before the long build.
const CHROMIUM = needChromium();
const env = { ...process.env, CHROMIUM, PATH: process.env.PATH + delimiter + needPostgres() };
await buildAll();

let files = process.argv.slice(2);
if (files.length === 0) {
  run("cargo", ["test", "--workspace"], { env });
  cargoWasm("test", [...cratesWithWasmTests(), "--tests"]);
  const names = readdirSync(join(root, "tests")).filter((name) => /\.test\.m?js$/.test(name));
  files = names.map((name) => join("tests", name));
}
run(process.execPath, ["--test", "--test-reporter=spec", ...files], { env });
