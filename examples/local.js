// Compares two prints, with every party in this process.
//
//   node examples/local.js [REFERENCE PROBE]

import { readFile } from "node:fs/promises";
import { compare, estimate, readTemplate } from "veilprint";

const [
  referencePath = new URL("../samples/loop_1.png", import.meta.url),
  probePath = new URL("../samples/loop_2.png", import.meta.url),
] = process.argv.slice(2);

const reference = await readTemplate(await readFile(referencePath));
const probe = await readTemplate(await readFile(probePath));

const { bytes, rounds } = await estimate({ engine: "garbled" });
console.log(`cost: ${bytes} bytes in ${rounds} rounds`);

const { match, score, threshold, alignment } = await compare(reference, probe);
console.log(`match: ${match}`);
console.log(`score: ${score}, against a threshold of ${threshold}`);
console.log(`alignment: turn ${alignment?.rotation}°, shift ${alignment?.dx}, ${alignment?.dy}`);
