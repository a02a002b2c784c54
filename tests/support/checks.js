// Assertions and commands that several test files share.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { VeilprintError } from "veilprint";
import { binary, root } from "../../scripts/lib/shell.js";

/** A result without its cost: what every engine must agree on. */
export function outcome({ cost, ...rest }) {
  assert.ok(cost.ms >= 0);
  return rest;
}

/** Asserts that a call fails with this code, and with a message that has this pattern or text. */
export function refuses(call, code, words = /./) {
  return assert.rejects(call, (error) => {
    assert.ok(error instanceof VeilprintError, `not a VeilprintError: ${error?.stack ?? error}`);
    assert.equal(error.code, code, error.message);
    if (words instanceof RegExp) assert.match(error.message, words);
    else assert.ok(error.message.includes(words), `"${error.message}" lacks "${words}"`);
    return true;
  });
}

/** Asserts that reported fractions only rise, pass through the middle, and end at 1. */
export function assertProgress(fractions) {
  assert.ok(
    fractions.every((fraction, index) => fraction > (fractions[index - 1] ?? 0)),
    `${fractions}`,
  );
  assert.ok(
    fractions.some((fraction) => fraction > 0.2 && fraction < 0.8),
    `${fractions}`,
  );
  assert.equal(fractions.at(-1), 1);
}

/** Runs a program to its own end, and gives what it printed. It rejects if it fails or hangs. */
export async function execute(program, args, options) {
  const settings = { cwd: root, timeout: 300_000, maxBuffer: 1 << 26, ...options };
  const { stdout } = await promisify(execFile)(program, args, settings).catch((error) => {
    error.message += error.stdout;
    throw error;
  });
  return stdout;
}

/** Runs the native program, and parses its JSON. */
export const native = async (...args) => JSON.parse(await execute(binary, [...args, "--json"]));

/** An empty folder outside the checkout, deleted when the process ends. */
export function emptyFolder() {
  const folder = mkdtempSync(join(tmpdir(), "veilprint-test-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
