// Times, in wasm, an image becoming a full template against `fprint-mindtct` alone.
//
//   npm run build && node bench/extract.js [IMAGE...]
//
// The images must be PNG files at 500 dpi; by default they are the samples.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { readTemplate } from "veilprint";
import { initSync, mindtctAlone } from "../pkg/generated/image.js";
import { root } from "../scripts/lib/shell.js";

const REPEATS = 7;

const samples = join(root, "samples");
const given = process.argv.slice(2);
const paths = given.length > 0 ? given : readdirSync(samples).map((name) => join(samples, name));
initSync({ module: readFileSync(join(root, "dist", "veilprint", "image.wasm")) });

/**
 * The least CPU time of several runs, in milliseconds: the first ones pay for compiling.
 * @param {() => unknown} work
 */
async function time(work) {
  const times = [];
  for (let run = 0; run < REPEATS; run++) {
    const before = process.cpuUsage();
    await work();
    const { user, system } = process.cpuUsage(before);
    times.push((user + system) / 1000);
  }
  return Math.min(...times);
}

const total = { alone: 0, full: 0, images: 0 };
for (const path of paths.filter((path) => path.endsWith(".png"))) {
  const file = readFileSync(path);
  const { data, width, height } = PNG.sync.read(file);
  const grey = Uint8Array.from({ length: width * height }, (_, pixel) => data[4 * pixel] ?? 0);
  const alone = await time(() => mindtctAlone(grey, width, height));
  const full = await time(() => readTemplate(file));
  report(`${path} (${width} x ${height})`, alone, full);
  total.alone += alone;
  total.full += full;
  total.images++;
}
report("mean", total.alone / total.images, total.full / total.images);

/** @param {string} name @param {number} alone @param {number} full */
function report(name, alone, full) {
  const [a, b, ratio] = [alone.toFixed(0), full.toFixed(0), (full / alone).toFixed(2)];
  console.log(`${name}: mindtct alone ${a} ms, file to template ${b} ms, ${ratio} times`);
}
