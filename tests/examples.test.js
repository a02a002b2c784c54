// Each script of examples/, run as its first lines say.

import assert from "node:assert/strict";
import { test } from "node:test";
import { startEngine } from "../scripts/lib/servers.js";
import { execute } from "./support/checks.js";

const example = (name, ...args) => execute(process.execPath, [`examples/${name}.js`, ...args]);

test("a local comparison", async () => {
  assert.match(await example("local"), /^match: true\n(.*\n)*alignment: turn -?\d/m);
});

for (const [name, engine] of [
  ["evaluator", "garbled"],
  ["shamir", "shamir"],
]) {
  test(`a client of ${engine} servers`, async (t) => {
    const servers = await startEngine(engine);
    t.after(servers.stop);
    assert.match(
      await example(name, ...servers.urls),
      /^loop_2.png: match.*\nwhorl_1.png: no match/m,
    );
  });
}

test("two peers", async () => {
  const lines = (await example("peers")).trim().split("\n").sort();
  assert.deepEqual(lines, ["evaluator: match", "garbler: match"]);
});
