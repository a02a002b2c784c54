// The whole build.

import { join } from "node:path";
import { buildPackage } from "./package.js";
import { root, run } from "./shell.js";

/** The demo as static files. */
export const demoDir = join(root, "www", "dist");

/** Builds the package, the demo and the native program, and sets up what they need. */
export async function buildAll() {
  await buildPackage();
  const vite = await import("vite");
  await vite.build({ root: join(root, "www"), base: "./", configFile: false, logLevel: "warn" });
  run("cargo", ["build", "--release", "--bin", "veilprint"]);
}
