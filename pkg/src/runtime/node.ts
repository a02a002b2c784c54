// In Node, operations run on the calling thread, and give its event loop a turn as they go.

import { readFile } from "node:fs/promises";
import { setImmediate } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import NodeSocket from "ws";
import { locateAssets } from "./assets.js";
import { type Arguments, type Name, operate, type Platform, type Result } from "./operations.js";
import type { Task } from "./task.js";

/** The `ws` package's socket, made fit for gloo-net. No global is read or set. */
class Socket extends NodeSocket {
  /** Why the socket failed, which a browser would not tell. The wasm module reads it. */
  failure: string | undefined;

  constructor(url: string) {
    super(url, { perMessageDeflate: false });
    this.on("error", (error: NodeJS.ErrnoException) => {
      this.failure = error.message || error.code;
    });
  }

  /**
   * gloo-net removes its other listeners when it drops the socket, and disposes of the close
   * listener by dispatching an event, which `ws` cannot do. That must not be done in `close`,
   * which `ws` also calls when the server hangs up.
   */
  override removeEventListener(...args: Parameters<NodeSocket["removeEventListener"]>): void {
    super.removeEventListener(...args);
    this.removeAllListeners("close");
  }

  override close(): void {
    super.close();
    // A server that never answers the farewell must not keep the process alive.
    setTimeout(() => this.terminate(), 1000).unref();
  }
}

const platform: Platform = {
  read: (url) => readFile(new URL(url)),
  pause: () => setImmediate(),
  openSocket: (url) => new Socket(url) as unknown as WebSocket,
};

/** Runs an operation. */
export async function perform<N extends Name>(
  name: N,
  args: Arguments<N>,
  task: Task,
): Promise<Result<N>> {
  const resolve = (folder: string) =>
    folder.startsWith("file:") ? new URL(folder) : pathToFileURL(folder);
  return operate(platform, locateAssets(resolve), name, args, task);
}
