// readTemplate and writeTemplate in Node, against the native program.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { readTemplate, writeTemplate } from "veilprint";
import { native, refuses } from "./support/checks.js";
import { read, realData, SETS, samplePath, skipWithoutRealData } from "./support/prints.js";

const xyt = readFileSync(samplePath("loop_1.xyt"));

test("bytes, a view, a Blob, text and base64 give the same print", async () => {
  const expected = await readTemplate(xyt);
  assert.equal(expected.minutiae.length, String(xyt).trim().split("\n").length);
  const padded = Uint8Array.from([0, 0, ...xyt, 0]);
  const forms = [
    Uint8Array.from(xyt).buffer,
    new DataView(padded.buffer, 2, xyt.length),
    new Blob([xyt]),
    xyt.toString(),
    xyt.toString("base64"),
  ];
  for (const form of forms) assert.deepEqual(await readTemplate(form), expected);
  assert.deepEqual(JSON.parse(JSON.stringify(expected)), expected);
});

for (const { name, skip, templates, images } of SETS) {
  test(`wasm reads ${name} exactly as the native program does`, { skip }, async () => {
    for (const path of [templates[0], ...images]) {
      assert.deepEqual(await read(path), await native("inspect", path), path);
    }
  });
}

test("wasm reads or refuses other tools' files as the native program does", {
  skip: skipWithoutRealData,
}, async () => {
  const entries = readdirSync(join(realData, "formats"), { recursive: true, withFileTypes: true });
  let printsRead = 0;
  for (const entry of entries.filter((entry) => entry.isFile())) {
    const path = join(entry.parentPath, entry.name);
    const expected = await native("inspect", path).catch((error) => error);
    if (expected instanceof Error) {
      await assert.rejects(read(path), ({ message }) => expected.stderr.includes(message), path);
    } else {
      assert.deepEqual(await read(path), expected, path);
      printsRead++;
    }
  }
  assert.ok(printsRead > 30);
});

test("grey pixels and RGBA pixels give the print of the same image as a file", async () => {
  const [width, height] = [300, 300];
  // Rings, with a ridge that ends or forks at each of some twists.
  const twists = Array.from({ length: 16 }, (_, n) => [45 + 70 * (n % 4), 45 + 70 * (n >> 2)]);
  const grey = Uint8Array.from({ length: width * height }, (_, index) => {
    const [x, y] = [index % width, Math.floor(index / width)];
    const twist = ([tx, ty], n) => (n % 2 ? 1 : -1) * Math.atan2(y - ty, x - tx);
    const phase = twists.map(twist).reduce((a, b) => a + b, 0.68 * Math.hypot(x - 150, y - 420));
    return 128 + 110 * Math.cos(phase);
  });
  const rgba = Uint8ClampedArray.from([...grey].flatMap((value) => [value, value, value, 255]));
  const { minutiae } = await readTemplate(new Blob([`P5 ${width} ${height} 255\n`, grey]));
  assert.ok(minutiae.length >= 12);
  for (const data of [grey, rgba]) {
    assert.deepEqual((await readTemplate({ data, width, height })).minutiae, minutiae);
  }
});

test("a written template reads back", async () => {
  const print = await read(samplePath("loop_1.png"));
  const json = await readTemplate(await writeTemplate(print, "json"));
  assert.deepEqual([json.minutiae, json.curvaturePoints], [print.minutiae, print.curvaturePoints]);
  for (const format of ["iso-2005", "ansi-2004"]) {
    const back = await readTemplate(await writeTemplate(print, format));
    assert.equal(back.format, format);
    assert.equal(back.minutiae.length, print.minutiae.length);
    back.minutiae.forEach(({ x, y }, index) => {
      assert.ok(Math.hypot(x - print.minutiae[index].x, y - print.minutiae[index].y) < 1.5);
    });
  }
  await refuses(writeTemplate(print, "png"), "unwritable", /iso-2005/);
});

test("bad input gets an error that says what to do", async () => {
  const iso = await writeTemplate(await readTemplate(xyt), "iso-2005");
  const blank = { data: new Uint8Array(300 * 300).fill(255), width: 300, height: 300 };
  const cutImage = readFileSync(samplePath("loop_1.png")).subarray(0, 500);
  await refuses(readTemplate(""), "unrecognised-format", /empty/);
  await refuses(readTemplate("prints/loop_1.xyt"), "unrecognised-format", /file name/);
  await refuses(readTemplate(iso.subarray(0, 40)), "malformed-template", /iso-2005/);
  await refuses(readTemplate(cutImage), "malformed-image", /png/);
  await refuses(readTemplate(blank), "blank-image", /scan the finger again/);
  await refuses(readTemplate({ ...blank, width: 299 }), "invalid-option", /299 x 300/);
  await refuses(readTemplate({ ...blank, width: -1 }), "invalid-option", /width/);
  await refuses(readTemplate(new Uint8Array(200 << 20)), "too-large", /MiB/);
  await refuses(readTemplate(undefined), "invalid-option", /not Undefined/);
  await refuses(readTemplate(xyt, { dpi: Number.NaN }), "invalid-option", /dpi/);
  await refuses(readTemplate(xyt, { dip: 500 }), "invalid-option", /dip.*dpi/);
  await refuses(readTemplate(xyt, { view: 3 }), "no-such-view");
});
