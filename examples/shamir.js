// Deals shares of prints to Shamir servers and has them search. No server sees any print.
//
//   target/release/veilprint dev --engine shamir --data gallery     # prints three URLs
//   node examples/shamir.js URL URL URL

import { readFile } from "node:fs/promises";
import { connect, readTemplate } from "veilprint";

const samples = new URL("../samples/", import.meta.url);
const read = (/** @type {string} */ name) => readFile(new URL(name, samples)).then(readTemplate);

const servers = await connect(process.argv.slice(2));
try {
  await servers.enroll("loop", await read("loop_1.png"));
  await servers.enroll("arch", await read("arch_1.png"));

  for (const probe of ["loop_2.png", "whorl_1.png"]) {
    const { id } = await servers.identify(await read(probe));
    console.log(id === undefined ? `${probe}: no match` : `${probe}: matches the ${id}`);
  }
} finally {
  await servers.close();
}
