// Makes 500 comparisons of every kind after a warm-up, and prints the memory in use before and
// after. It needs --expose-gc.

import { setTimeout } from "node:timers/promises";
import { compare, connect } from "veilprint";
import { startEngine } from "../../scripts/lib/servers.js";
import { readAll, SETS } from "./prints.js";

const [reference, probe] = await readAll(SETS[0].templates);
const servers = [await startEngine("garbled"), await startEngine("shamir")];
const matcher = { algorithm: "spectral", parameters: { rows: 8, columns: 8 } };
// One signal for all, as an application's own would be.
const options = { ...matcher, threshold: 0.3, signal: new AbortController().signal };

async function round(count, clients) {
  const kinds = [
    () => compare(reference, probe, { ...options, engine: "garbled", onProgress() {} }),
    () => compare(reference, probe, { ...options, engine: "shamir" }),
    ...clients.map((client) => () => client.verify("id", probe, options)),
  ];
  for (let done = 0; done < count; done++) await kinds[done % kinds.length]();
  // Buffers are freed a little after the collection that finds them dead.
  for (const pause of [50, 50]) await setTimeout(pause).then(globalThis.gc);
  // `external` counts the wasm memory.
  const { heapUsed, external } = process.memoryUsage();
  return { heap: heapUsed, wasm: external };
}

try {
  const clients = await Promise.all(servers.map(({ urls }) => connect(urls)));
  for (const client of clients) await client.enroll("id", reference, matcher);
  const early = await round(60, clients);
  console.log(JSON.stringify({ early, late: await round(500, clients) }));
  for (const client of clients) await client.close();
} finally {
  for (const server of servers) await server.stop();
}
