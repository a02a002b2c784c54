// Child processes and scratch folders, none of which outlives the benchmark.

import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { basename, join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { root } from "../../scripts/lib/shell.js";

/** @typedef {{ env?: NodeJS.ProcessEnv, timeout?: number }} Options */

/** The end of each running child, by its id. @type {Map<number, Promise<unknown>>} */
const running = new Map();
const scratch = mkdtempSync(join(tmpdir(), "veilprint-bench-"));

process.on("exit", () => {
  stopAll();
  rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
});
for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) {
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
}

/** An empty folder. */
export const newFolder = () => mkdtempSync(join(scratch, "data-"));

/** Ends every child, with the processes that it started. */
export function stopAll() {
  for (const pid of running.keys()) stop(pid);
  return Promise.allSettled(running.values());
}

/** @param {number} pid */
function stop(pid) {
  try {
    process.kill(-pid);
  } catch {
    // It has just ended by itself.
  }
}

/**
 * Starts a program in a process group of its own. `ended` rejects with its last words if it fails.
 * @param {string} program @param {string[]} args @param {Options} [options]
 */
function launch(program, args, { env, timeout } = {}) {
  const child = spawn(program, args, {
    cwd: root,
    env: { ...process.env, ...env },
    detached: true,
  });
  const { pid = Number.NaN } = child;
  let log = "";
  child.stderr.on("data", (more) => {
    log = (log + more).slice(-1000);
  });
  const giveUp = () => {
    log = "it took too long";
    stop(pid);
  };
  const timer = timeout && setTimeout(giveUp, timeout);
  const ended = new Promise((resolve, reject) => {
    child.on("error", reject);
    child.on("close", (status) => {
      if (status === 0) resolve(undefined);
      else reject(new Error(`${basename(program)} failed: ${log.trim() || `status ${status}`}`));
    });
  }).finally(() => {
    clearTimeout(timer);
    running.delete(pid);
  });
  ended.catch(() => {});
  running.set(pid, ended);
  return { child, pid, ended };
}

/**
 * Runs a program to its end, and gives what it printed.
 * @param {string} program @param {string[]} args @param {Options} [options]
 */
export async function execute(program, args, options) {
  const { child, ended } = launch(program, args, options);
  const [printed] = await Promise.all([text(child.stdout), ended]);
  return printed;
}

/**
 * Runs one of `bench/programs`, which takes JSON and prints JSON.
 * @param {string} name @param {unknown} input
 */
export async function ask(name, input) {
  const args = [join("bench", "programs", name), JSON.stringify(input)];
  return JSON.parse(await execute(process.execPath, args, { timeout: 180_000 }));
}

/**
 * Starts a program that talks in lines of JSON. It runs until {@link stopAll}.
 * @param {string} program @param {string[]} args
 */
export function start(program, args) {
  const { child, pid, ended } = launch(program, args);
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    pid,
    tell: (/** @type {unknown} */ value) => child.stdin.write(`${JSON.stringify(value)}\n`),
    async hear() {
      const { value, done } = await lines.next();
      if (done) await ended;
      return JSON.parse(value);
    },
  };
}
