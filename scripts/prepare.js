// Builds the package alone. npm runs this before packing, and when installing from git.

import { buildPackage } from "./lib/package.js";

await buildPackage();
