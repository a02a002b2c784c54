// compare and estimate in Node, with every party in this process.

import assert from "node:assert/strict";
import { test } from "node:test";
import { compare, estimate, parametersOf, spectrum } from "veilprint";
import { assertProgress, execute, native, outcome, refuses } from "./support/checks.js";
import { METHODS, move, readAll, SETS } from "./support/prints.js";

const [reference, probe, stranger] = await readAll(SETS[0].templates);
const quick = { algorithm: "spectral" };

for (const { name, skip, ...set } of SETS) {
  for (const { files, options } of METHODS) {
    test(`${options.algorithm}: the engines agree on ${name}`, { skip }, async () => {
      const [enrolled, same] = await readAll(set[files]);
      const expected = outcome(await compare(enrolled, same, { ...options, engine: "clear" }));
      for (const engine of ["garbled", "shamir"]) {
        assert.deepEqual(outcome(await compare(enrolled, same, { ...options, engine })), expected);
      }
    });

    test(`${options.algorithm}: wasm and native agree on ${name}`, { skip }, async () => {
      const [enrolled, ...others] = set[files];
      const flag = (key) => `--${key.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;
      const clear = { ...options, engine: "clear" };
      const flags = Object.entries(clear).flatMap(([key, value]) => [flag(key), `${value}`]);
      for (const other of others) {
        assert.deepEqual(
          outcome(await compare(...(await readAll([enrolled, other])), clear)),
          outcome(await native("compare", enrolled, other, ...flags)),
        );
      }
    });
  }
}

test("by default the same finger matches and another does not", async () => {
  const same = await compare(reference, probe);
  assert.equal(same.match, true);
  assert.equal(same.matched.length, same.matchedCount);
  assert.deepEqual(JSON.parse(JSON.stringify(same)), same);
  assert.equal((await compare(reference, stranger)).match, false);
});

test("the alignment undoes a known motion", async () => {
  const motion = { rotation: 70, dx: -40, dy: 420 };
  const turn = (minutia) => (minutia.angle + motion.rotation) % 360;
  const moved = probe.minutiae.map((m) => ({ ...m, ...move(motion, m), angle: turn(m) }));
  const { alignment, matched } = await compare({ minutiae: moved }, probe, { engine: "clear" });
  assert.ok(Math.abs(alignment.rotation - motion.rotation) <= 2);
  assert.ok(matched.length > 10);
  for (const index of matched) {
    const { x, y } = move(alignment, probe.minutiae[index]);
    assert.ok(Math.hypot(x - moved[index].x, y - moved[index].y) <= 4);
  }
});

test("only what is revealed is in the result", async () => {
  const fields = async (reveal) =>
    Object.keys(outcome(await compare(reference, probe, { ...quick, reveal }))).sort();
  assert.deepEqual(await fields("decision"), ["match", "threshold"]);
  assert.deepEqual(await fields("score"), ["match", "score", "threshold"]);
  assert.deepEqual(await fields("alignment"), ["alignment", "match", "score", "threshold"]);
});

for (const setting of [
  { engine: "garbled" },
  { engine: "shamir" },
  { engine: "shamir", parties: 5 },
]) {
  test(`the estimate is the cost, and progress follows it: ${JSON.stringify(setting)}`, async () => {
    const fractions = [];
    const onProgress = (fraction) => fractions.push(fraction);
    const { ms, ...cost } = (await compare(reference, probe, { ...setting, onProgress })).cost;
    assert.ok(ms > 0);
    const { clientBytes, ...estimated } = await estimate(setting);
    assert.deepEqual(cost, estimated);
    assert.equal(clientBytes < cost.bytes, setting.engine === "shamir");
    assertProgress(fractions);
  });
}

test("a signal stops a run from a timer, and the next run works", async () => {
  const controller = new AbortController();
  let last = 0;
  const onProgress = (fraction) => {
    last = fraction;
    setTimeout(() => controller.abort(), 0);
  };
  const long = { algorithm: "geometric", maxMinutiae: 16, threshold: 8 };
  const run = compare(reference, probe, { ...long, signal: controller.signal, onProgress });
  await refuses(run, "aborted");
  assert.ok(last < 0.5);
  await refuses(compare(reference, probe, { signal: controller.signal }), "aborted");
  assert.equal((await compare(reference, probe)).match, true);
});

test("comparisons at the same time each get their own answer", async () => {
  const pairs = [probe, stranger, reference].flatMap((print) =>
    ["garbled", "shamir"].map((engine) => [print, engine]),
  );
  const all = (engineFor) =>
    Promise.all(
      pairs.map(async ([print, engine]) =>
        outcome(await compare(reference, print, { ...quick, engine: engineFor(engine) })),
      ),
    );
  assert.deepEqual(await all((engine) => engine), await all(() => "clear"));
});

test("parametersOf shows the defaults with the changes", async () => {
  const changed = await parametersOf({ ...quick, maxMinutiae: 20, parameters: { rows: 12 } });
  assert.deepEqual(changed, { ...(await parametersOf(quick)), maxMinutiae: 20, rows: 12 });
});

test("a quarter turn of a print is a quarter turn of its spectrum", async () => {
  const turned = probe.minutiae.map(({ x, y, angle }) => ({
    x: y,
    y: -x,
    angle: (angle + 90) % 360,
  }));
  const [before, after] = [await spectrum(probe), await spectrum({ minutiae: turned })];
  const { length } = before.values;
  assert.equal(length, before.angles * before.radii);
  const shifted = (index) => after.values[(index + length / 4) % length];
  assert.ok(before.values.every((value, index) => Math.abs(value - shifted(index)) < 1e-6));
});

test("bad arguments get an error that names them", async () => {
  const badOptions = [
    [{ algorithm: "best" }, /algorithm.*best.*spectral/],
    [{ engine: "fast" }, /engine.*fast.*garbled/],
    [{ algoritm: "spectral" }, /algoritm/],
    [{ maxMinutiae: 1e9 }, /maxMinutiae/],
    [{ maxMinutiae: -1 }, /maxMinutiae/],
    [{ falseMatchRate: Number.NaN }, /falseMatchRate/],
    [{ parameters: { size: 3 } }, /size/],
    [{ engine: "shamir", parties: 2 }, /3|three/],
    [{ signal: new AbortController() }, /AbortSignal/],
    [{ onProgress: 1 }, /onProgress/],
    ["spectral", /object/],
  ];
  for (const [options, words] of badOptions) {
    await refuses(compare(reference, probe, options), "invalid-option", words);
    await refuses(estimate(options), "invalid-option", words);
  }
  const broken = { minutiae: [...probe.minutiae, { x: Number.POSITIVE_INFINITY, y: 0, angle: 0 }] };
  await refuses(compare(reference, broken), "invalid-template", /probe.*minutiae\[\d+\]\.x/);
  await refuses(compare(undefined, probe), "invalid-template", /reference.*readTemplate/);
  await refuses(compare(reference, new Uint8Array(9)), "invalid-template", /readTemplate/);
  await refuses(compare(reference, Promise.resolve(probe)), "invalid-option", /await/);
  await refuses(compare(reference, { minutiae: [] }), "too-few-minutiae");
  await refuses(compare(reference, probe, { algorithm: "curvature" }), "needs-image", /image/);
  await refuses(compare(reference, probe, { maxBytes: 1000 }), "over-budget");
  const onProgress = () => assert.fail("a slip in the caller's code");
  await refuses(compare(reference, probe, { ...quick, onProgress }), "aborted", /a slip/);
});

test("500 comparisons leave memory flat", async () => {
  const script = "tests/support/repeat.js";
  const { early, late } = JSON.parse(await execute(process.execPath, ["--expose-gc", script]));
  assert.ok(late.heap - early.heap < 500_000, `the heap grew from ${early.heap} to ${late.heap}`);
  assert.ok(late.wasm - early.wasm < 500_000, `wasm grew from ${early.wasm} to ${late.wasm}`);
});
