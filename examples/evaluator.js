// Verifies probes against a garbling server. The server holds the reference and never sees a probe.
//
//   target/release/veilprint dev --engine garbled --data gallery     # prints the URL
//   node examples/evaluator.js URL

import { readFile } from "node:fs/promises";
import { connect, readTemplate } from "veilprint";

/** @param {string} name */
async function sample(name) {
  return readTemplate(await readFile(new URL(`../samples/${name}`, import.meta.url)));
}

const client = await connect(process.argv[2] ?? "");
try {
  await client.enroll("id-17", await sample("loop_1.png"));
  for (const name of ["loop_2.png", "whorl_1.png"]) {
    const { match, cost } = await client.verify("id-17", await sample(name), {
      reveal: "decision",
      signal: AbortSignal.timeout(60_000),
    });
    console.log(`${name}: ${match ? "match" : "no match"} (${cost.bytes} bytes)`);
  }
} finally {
  await client.close();
}
