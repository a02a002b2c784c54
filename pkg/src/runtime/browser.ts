// In a browser, operations run in one Web Worker, which the first call starts.

import { locateAssets } from "./assets.js";
import { type Failure, loadFailure, toFailure } from "./failure.js";
import type { Reply, Request } from "./messages.js";
import type { Arguments, Name, Result } from "./operations.js";
import type { Task } from "./task.js";

interface Call {
  task: Task;
  resolve(result: unknown): void;
  reject(failure: Failure): void;
}

const calls = new Map<number, Call>();
let lastId = 0;
let worker: Worker | undefined;

/** Runs an operation in the worker. */
export async function perform<N extends Name>(
  name: N,
  args: Arguments<N>,
  task: Task,
): Promise<Result<N>> {
  const assets = locateAssets((folder) => new URL(folder, globalThis.location?.href));
  worker ??= start(assets.worker);
  const id = ++lastId;
  post({ id, type: "start", name, args, modules: assets, followed: task.followed });
  task.signal.addEventListener("abort", () => {
    if (calls.delete(id)) post({ id, type: "abort" });
  });
  return new Promise((resolve, reject) => calls.set(id, { task, resolve, reject } as Call));
}

function post(request: Request): void {
  worker?.postMessage(request);
}

function start(url: string): Worker {
  let started: Worker;
  try {
    started = new Worker(fromThisOrigin(url), { type: "module", name: "veilprint" });
  } catch (cause) {
    throw loadFailure(url, cause);
  }
  started.onmessage = ({ data }: MessageEvent<Reply>) => hear(data);
  // The next call starts a new worker, so that one bad moment is not held against the page.
  started.onerror = (event) => {
    const failure = event.message ? toFailure(event) : loadFailure(url, "the worker did not start");
    started.terminate();
    if (worker !== started) return;
    worker = undefined;
    for (const call of calls.values()) call.reject(failure);
    calls.clear();
  };
  return started;
}

/** A worker must come from the page's origin, but may import its code from a CDN. */
function fromThisOrigin(url: string): string {
  if (new URL(url).origin === location.origin) return url;
  const stub = new Blob([`import ${JSON.stringify(url)};`], { type: "text/javascript" });
  return URL.createObjectURL(stub);
}

function hear(reply: Reply): void {
  const { id } = reply;
  const call = calls.get(id);
  switch (reply.type) {
    case "progress":
      call?.task.progress(reply.fraction);
      break;
    case "send":
      call?.task.send(reply.message);
      break;
    case "ask":
      call?.task[reply.question]().then((answer: unknown) => post({ id, type: "answer", answer }));
      break;
    case "done":
      calls.delete(id);
      call?.resolve(reply.result);
      break;
    case "failed":
      calls.delete(id);
      call?.reject(reply.failure);
      break;
  }
}
