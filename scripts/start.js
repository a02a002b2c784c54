// Builds everything, starts a garbler and three Shamir servers, and serves the demo.

import { buildAll, demoDir } from "./lib/build.js";
import { serveFolder, startEngine } from "./lib/servers.js";
import { fail } from "./lib/shell.js";

await buildAll();

/** @type {{ stop(): Promise<void> }[]} */
const running = [];
const stopAll = () => Promise.all(running.map((server) => server.stop()));
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, stopAll);

try {
  /** @type {Record<string, string[]>} */
  const urls = {};
  for (const engine of /** @type {const} */ (["garbled", "shamir"])) {
    const servers = await startEngine(engine);
    running.push(servers);
    urls[engine] = servers.urls;
    console.log(`${engine}: ${servers.urls.join(" ")}`);
  }
  const files = { "/servers.json": JSON.stringify(urls) };
  const serve = (/** @type {number} */ port) => serveFolder(demoDir, { port, files });
  const { PORT } = process.env;
  const page = await (PORT ? serve(Number(PORT)) : serve(8080).catch(() => serve(0)));
  running.push(page);
  console.log(`\nThe demo is at ${page.url} (Ctrl-C stops it)`);
} catch (error) {
  await stopAll();
  fail(`the demo did not start: ${error instanceof Error ? error.message : error}`);
}
