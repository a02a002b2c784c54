// Checks the format, lints and types of all code, with warnings denied.

import { portableCrates } from "./lib/crates.js";
import { buildPackage } from "./lib/package.js";
import { needCargoCommand, needRust } from "./lib/setup.js";
import { run, runTool } from "./lib/shell.js";
import { cargoWasm } from "./lib/wasm.js";

const strictly = ["--", "-D", "warnings"];

needRust();
needCargoCommand("fmt");
needCargoCommand("clippy");
run("cargo", ["fmt", "--all", "--check"]);
run("cargo", ["clippy", "--workspace", "--all-targets", ...strictly]);
// Examples are native programs.
cargoWasm("clippy", [...portableCrates(), "--lib", "--tests", ...strictly]);

// Building the package checks its types, and makes those that the demo and examples use.
await buildPackage();
runTool("biome", ["ci", "--error-on-warnings"]);
for (const project of ["scripts", "www"]) runTool("tsc", ["--project", project]);
