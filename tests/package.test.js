// The tarball of `npm pack`, installed in an empty folder and imported in every supported way.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { compare } from "veilprint";
import * as vite8 from "vite";
import * as vite6 from "vite6";
import webpack from "webpack";
import { serveFolder } from "../scripts/lib/servers.js";
import { root } from "../scripts/lib/shell.js";
import { launch, openPage } from "./support/browser.js";
import { emptyFolder, execute, outcome } from "./support/checks.js";
import { readAll, SETS } from "./support/prints.js";

const app = emptyFolder();
const tool = (name) => join(root, "node_modules", ".bin", name);
const inApp = (program, ...args) => execute(program, args, { cwd: app });

// The build has run, and running it again would pull the files from under the other tests.
const packed = await execute("npm", ["pack", "--ignore-scripts", "--pack-destination", app]);
const tarball = join(app, packed.trim().split("\n").at(-1));
writeFileSync(join(app, "package.json"), '{ "private": true, "type": "module" }');
await inApp("npm", "install", "--prefer-offline", "--no-audit", "--no-fund", tarball);

// An image and a template, so that both wasm modules must be found.
const paths = [SETS[0].images[0], SETS[0].templates[1]];
const expected = outcome(await compare(...(await readAll(paths)), { algorithm: "spectral" }));
const comparison = `Promise.all(${JSON.stringify(paths.map((path) => readFileSync(path, "base64")))}
  .map((text) => readTemplate(text))).then(([a, b]) => compare(a, b, { algorithm: "spectral" }))`;
const imports = (from) => `import { compare, readTemplate } from "${from}";`;
const print = `${comparison}.then((result) => console.log(JSON.stringify(result)));`;

mkdirSync(join(app, "webpacked"));
for (const [name, text] of Object.entries({
  "import.mjs": `${imports("veilprint")} ${print}`,
  "require.cjs": `const { compare, readTemplate } = require("veilprint"); ${print}`,
  "main.js": `${imports("veilprint")} window.result = ${comparison};`,
  "index.html": '<script type="module" src="./main.js"></script>',
  "plain.html": `<script type="module">${imports("./node_modules/veilprint/dist/index.js")}
    window.result = ${comparison};</script>`,
  "webpacked/index.html": '<script defer src="main.js"></script>',
})) {
  writeFileSync(join(app, name), text);
}

const browser = await launch();
after(() => browser.close());

async function assertPageCompares(t, url) {
  const page = await openPage(t, browser, url);
  await page.waitForFunction(() => "result" in window);
  assert.deepEqual(outcome(await page.evaluate(() => window.result)), expected);
}

async function assertFolderCompares(t, folder, page = "") {
  const site = await serveFolder(folder);
  t.after(site.stop);
  await assertPageCompares(t, site.url + page);
}

for (const script of ["import.mjs", "require.cjs"]) {
  test(`Node runs ${script}`, async () => {
    // Early versions of Node 20 cannot require an ES module.
    const early = process.features.require_module ? ["--no-experimental-require-module"] : [];
    assert.deepEqual(
      outcome(JSON.parse(await inApp(process.execPath, ...early, script))),
      expected,
    );
  });
}

test("a plain module script", (t) => assertFolderCompares(t, app, "plain.html"));

// Vite 8 bundles dependencies in a new way, so an older version is tried too.
for (const [name, vite] of Object.entries({ vite8, vite6 })) {
  const config = {
    root: app,
    configFile: false,
    logLevel: "error",
    cacheDir: `node_modules/.${name}`,
  };

  test(`Vite ${vite.version}: the dev server, and server-side rendering`, async (t) => {
    const optimizeDeps = { entries: "index.html" };
    const server = await vite.createServer({
      ...config,
      optimizeDeps,
      server: { host: "127.0.0.1" },
    });
    t.after(() => server.close());
    await server.listen();
    await assertPageCompares(t, server.resolvedUrls.local[0]);
    assert.ok((await (await server.ssrLoadModule("veilprint")).estimate()).bytes > 0);
  });

  test(`Vite ${vite.version}: a production build`, async (t) => {
    await vite.build({ ...config, base: "./", build: { outDir: name } });
    await assertFolderCompares(t, app, `${name}/`);
  });
}

test("webpack 5", async (t) => {
  const output = { path: join(app, "webpacked") };
  const config = {
    context: app,
    entry: "./main.js",
    mode: "production",
    output,
    performance: false,
  };
  const stats = await promisify(webpack)(config);
  assert.ok(!stats.hasErrors() && !stats.hasWarnings(), stats.toString());
  await assertFolderCompares(t, output.path);
});

test("importing either build on a server sets no global and starts nothing", async () => {
  const script = `
    const globals = () => Object.getOwnPropertyNames(globalThis).filter((name) => name !== "Symbol");
    const before = globals();
    delete globalThis.WebAssembly.instantiate;
    await import("./node_modules/veilprint/dist/index.js");
    await import("veilprint");
    console.log(globals().filter((name) => !before.includes(name)).join());`;
  assert.equal(await inApp(process.execPath, "--input-type=module", "-e", script), "\n");
});

test("the types accept a right use and refuse a wrong one, imported or required", async () => {
  const use = `
    import { compare, connect, readTemplate, VeilprintError } from "veilprint";
    export async function use(file: Blob): Promise<number | string | undefined> {
      const print = await readTemplate(file, { dpi: 500 });
      // @ts-expect-error
      await compare(print, print, { engine: "fast" });
      try {
        return (await (await connect(["wss://a"])).verify("id", print)).alignment?.dx;
      } catch (error) {
        return error instanceof VeilprintError ? error.code : undefined;
      }
    }`;
  for (const name of ["use.mts", "use.cts"]) writeFileSync(join(app, name), use);
  await inApp(tool("tsc"), "--strict", "--noEmit", "--module", "node16", "use.mts", "use.cts");
});

test("publint finds nothing", () => execute(tool("publint"), ["run", "--strict", tarball]));

test("@arethetypeswrong/cli finds nothing", () => execute(tool("attw"), [tarball]));

test("all that a user with only templates loads is at most 700 KB gzipped", (t) => {
  const dist = join(app, "node_modules", "veilprint", "dist");
  const size = ["index.js", "veilprint/worker.js", "veilprint/core.wasm"]
    .map((name) => gzipSync(readFileSync(join(dist, name))).length)
    .reduce((a, b) => a + b);
  t.diagnostic(`${size} bytes`);
  assert.ok(size <= 700_000, `${size} bytes`);
});
