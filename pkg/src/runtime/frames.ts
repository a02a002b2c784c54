// Whole messages over the caller's transport, which may split and join bytes as it likes.
// Each message goes after its length: four bytes, little-endian.

import { VeilprintError } from "../error.js";
import type { Transport } from "../peer.js";
import { messageOf } from "./failure.js";
import type { Link } from "./task.js";

const HEADER = 4;

/** Far above any real message: a longer one means that the stream is not ours. */
const MAX_LENGTH = 1 << 20;

/** The most that every browser's WebRTC data channel takes at once. */
const MAX_CHUNK = 1 << 16;

/** Bytes of the next comparison may arrive with the last of this one, so they outlive it. */
const known = new WeakMap<Transport, Frames>();

/** The framed form of one transport. */
export class Frames implements Link {
  readonly #transport: Transport;
  #unread: Uint8Array = new Uint8Array();
  #sending = Promise.resolve();
  #busy = false;

  private constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Takes a transport for one comparison, until {@link release}. */
  static claim(transport: Transport): Frames {
    const frames = known.get(transport) ?? new Frames(transport);
    if (frames.#busy) {
      const problem = "this transport is carrying another comparison; wait for it to end";
      throw new VeilprintError("invalid-option", problem);
    }
    known.set(transport, frames);
    frames.#busy = true;
    return frames;
  }

  /** Lets the next comparison have the transport. */
  release(): void {
    this.#busy = false;
  }

  send(message: Uint8Array): Promise<void> {
    const frame = new Uint8Array(HEADER + message.length);
    new DataView(frame.buffer).setUint32(0, message.length, true);
    frame.set(message, HEADER);
    this.#sending = this.#sending.then(async () => {
      for (let at = 0; at < frame.length; at += MAX_CHUNK) {
        await blamingTransport(() => this.#transport.send(frame.slice(at, at + MAX_CHUNK)));
      }
    });
    return this.#sending;
  }

  /** Waits until the transport has taken all that was sent. */
  flush(timeout: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const stalled = new VeilprintError("timeout", "the transport stopped taking bytes");
      const timer = setTimeout(reject, timeout, stalled);
      this.#sending.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  async receive(): Promise<Uint8Array | undefined> {
    const header = await this.#read(HEADER);
    if (!header) return undefined;
    const length = new DataView(header.buffer).getUint32(0, true);
    if (length > MAX_LENGTH) {
      const remedy = "use it for nothing else, and take a new one after a failure";
      throw new VeilprintError("protocol-error", `the transport carried foreign bytes; ${remedy}`);
    }
    return this.#read(length);
  }

  async #read(length: number): Promise<Uint8Array | undefined> {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length; ) {
      const chunk = this.#unread.length > 0 ? this.#unread : await this.#nextChunk();
      if (!chunk) return undefined;
      const wanted = chunk.subarray(0, length - filled);
      this.#unread = chunk.subarray(wanted.length);
      bytes.set(wanted, filled);
      filled += wanted.length;
    }
    return bytes;
  }

  #nextChunk(): Promise<Uint8Array | undefined> {
    return blamingTransport(async () => {
      const chunk = await this.#transport.receive();
      if (chunk === undefined || chunk === null) return undefined;
      if (typeof chunk.byteLength !== "number") throw new Error("receive() must give bytes");
      return ArrayBuffer.isView(chunk) ? chunk : new Uint8Array(chunk);
    });
  }
}

async function blamingTransport<T>(action: () => T): Promise<Awaited<T>> {
  try {
    return await action();
  } catch (cause) {
    throw new VeilprintError("connection-failed", `the transport failed: ${messageOf(cause)}`, {
      cause,
    });
  }
}
