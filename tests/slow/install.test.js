// Installs the committed repository as a user would from git. Both builds start from a new clone,
// so `npm test` leaves this out; `npm run test:install` runs it.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { root, targetDir } from "../../scripts/lib/shell.js";
import { emptyFolder, execute } from "../support/checks.js";
import { SETS } from "../support/prints.js";

const repository = pathToFileURL(root).href.replace(/\/$/, "");
const [reference, probe] = SETS[0].images;
const buildingIn = (folder) => ({ ...process.env, CARGO_TARGET_DIR: folder });

test("npm install git+file:// gives a package that compares", async () => {
  // The dependencies are then not compiled again.
  const options = { cwd: emptyFolder(), env: buildingIn(targetDir), timeout: 0 };
  writeFileSync(join(options.cwd, "package.json"), "{}");
  await execute("npm", ["install", "--no-audit", "--no-fund", `git+${repository}`], options);
  const script = `
    import { readFileSync } from "node:fs";
    import { compare, readTemplate } from "veilprint";
    const [a, b] = process.argv.slice(1).map((path) => readTemplate(readFileSync(path)));
    console.log((await compare(await a, await b)).match);`;
  const args = ["--input-type=module", "-e", script, reference, probe];
  assert.equal(await execute(process.execPath, args, options), "true\n");
});

test("cargo install --git file:// gives a program that compares", async () => {
  // Cargo moves the program out of the folder that it builds in, so that cannot be the checkout's.
  const options = { cwd: emptyFolder(), env: buildingIn(join(targetDir, "install")), timeout: 0 };
  const install = ["install", "--locked", "--git", repository, "--root", "."];
  await execute("cargo", [...install, "veilprint-cli"], options);
  const program = join(options.cwd, "bin", "veilprint");
  const printed = await execute(program, ["compare", reference, probe, "--json"], options);
  assert.equal(JSON.parse(printed).match, true);
});
