// The caller's side of every operation: arguments out; progress, cancelling and errors back.

import { perform } from "#platform";
import { VeilprintError } from "../error.js";
import type { Control } from "../options.js";
import { messageOf, toFailure } from "./failure.js";
import type { Arguments, Name, Result } from "./operations.js";
import type { Supplies, Task } from "./task.js";

/** How many milliseconds another party may stay silent, unless the caller says. */
export const DEFAULT_TIMEOUT = 30_000;

/** Runs an operation wherever the wasm lives. It rejects only with a `VeilprintError`. */
export async function call<N extends Name>(
  name: N,
  args: Arguments<N>,
  { signal, onProgress }: Control = {},
  { link, token }: Supplies = {},
): Promise<Result<N>> {
  if (signal?.aborted) throw aborted(signal.reason);
  const running = new AbortController();
  const stop = (reason: unknown) => running.abort(reason);
  const orStop = <T>(answer: Promise<T>) =>
    untilAborted(answer, running.signal).catch((error) => void stop(error));
  const task: Task = {
    signal: running.signal,
    followed: Boolean(onProgress),
    progress(fraction) {
      try {
        if (!running.signal.aborted) onProgress?.(fraction);
      } catch (cause) {
        stop(new VeilprintError("aborted", `onProgress threw: ${messageOf(cause)}`, { cause }));
      }
    },
    send: (message) => void link?.send(message).catch(stop),
    receive: async () => link && orStop(link.receive()),
    token: async () => token && orStop(token()),
  };
  try {
    return await untilAborted(untilAborted(perform(name, args, task), running.signal), signal);
  } catch (thrown) {
    if (thrown instanceof VeilprintError) throw thrown;
    const { code, message } = toFailure(thrown);
    throw new VeilprintError(code, message);
  } finally {
    stop(null);
  }
}

/** Settles as `work` does, unless `signal` aborts first. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = () => reject(aborted(signal.reason));
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

function aborted(cause: unknown): VeilprintError {
  if (cause instanceof VeilprintError) return cause;
  return new VeilprintError("aborted", "the call was cancelled by its signal", { cause });
}

/** Parts the options that stay with the caller from those that go to the wasm. */
export function split<O extends Control>(
  options: O | undefined,
): [Control, Omit<O, keyof Control>] {
  const refuse = (problem: string) => new VeilprintError("invalid-option", problem);
  if (typeof (options ?? {}) !== "object") throw refuse("the options must be an object");
  const { signal, onProgress, ...settings } = options ?? ({} as O);
  if (signal && typeof signal.addEventListener !== "function") {
    throw refuse("signal must be an AbortSignal, such as an AbortController's");
  }
  if (onProgress && typeof onProgress !== "function") throw refuse("onProgress must be a function");
  return [{ signal, onProgress }, settings];
}

/**
 * An argument as JSON text. That fixes its value at the time of the call, and sees through the
 * proxies of reactive frameworks, which cannot be posted to a worker.
 */
export function json(value: unknown): string {
  if (value instanceof Promise) {
    throw new VeilprintError("invalid-option", "an argument is a promise; await it first");
  }
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer || value instanceof Blob) {
    const problem = "an argument is a file's content; turn it into a template with readTemplate";
    throw new VeilprintError("invalid-template", problem);
  }
  // JSON would turn NaN into null, which reads as "use the default".
  const spelled = (_: string, item: unknown) =>
    typeof item === "number" && !Number.isFinite(item) ? String(item) : item;
  try {
    return JSON.stringify(value, spelled) ?? "null";
  } catch (cause) {
    const problem = `an argument is not plain data: ${messageOf(cause)}`;
    throw new VeilprintError("invalid-option", problem, { cause });
  }
}
