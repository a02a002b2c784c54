// What the programs in bench/programs share. Each is a process of its own, so that its CPU time
// and memory are its own, and so that its failure ends nothing else.

import { needChromium } from "../../scripts/lib/setup.js";
import { root } from "../../scripts/lib/shell.js";

/**
 * Prints, as JSON, what `work` makes of the JSON argument.
 * @param {(input: any) => Promise<unknown>} work
 */
export async function answer(work) {
  // Playwright ends Chromium when the process exits, which it does not do on a signal.
  process.on("SIGTERM", () => process.exit(1));
  try {
    console.log(JSON.stringify(await work(JSON.parse(process.argv[2] ?? ""))));
    process.exit(0);
  } catch (error) {
    console.error(error instanceof Error ? error.message.split("\n")[0] : error);
    process.exit(1);
  }
}

/**
 * Opens a blank page in headless Chromium, with dist/ and `files` beside it.
 * @param {Record<string, string>} [files]
 */
export async function openPage(files) {
  const { chromium } = await import("playwright-core");
  const { serveFolder } = await import("../../scripts/lib/servers.js");
  const site = await serveFolder(`${root}/dist`, { files: { "/index.html": "<p>", ...files } });
  const args = ["--disable-background-networking", "--disable-component-update", "--disable-quic"];
  const browser = await chromium.launch({ executablePath: needChromium(), args });
  const page = await browser.newPage();
  await page.goto(site.url);
  return { browser, page };
}
