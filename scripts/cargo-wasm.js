// Runs any cargo command for wasm: `npm run cargo-wasm -- test -p veilprint-garbled`.

import { fail } from "./lib/shell.js";
import { cargoWasm } from "./lib/wasm.js";

const [command, ...args] = process.argv.slice(2);
cargoWasm(command ?? fail("name a cargo command, such as build, test or clippy"), args);
