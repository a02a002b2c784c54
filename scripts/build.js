// Builds everything: the package in dist/, the demo in www/dist/, and the native program.

import { buildAll } from "./lib/build.js";

await buildAll();
