// A comparison between two JavaScript parties, over a channel that the caller brings.

import { VeilprintError } from "./error.js";
import type { MatchOptions } from "./options.js";
import type { Comparison } from "./results.js";
import { call, DEFAULT_TIMEOUT, json, split, untilAborted } from "./runtime/call.js";
import { Frames } from "./runtime/frames.js";
import type { Template } from "./template.js";

/** The garbler's print is the reference, and the evaluator's is the probe. */
export type Role = "garbler" | "evaluator";

/**
 * A reliable, ordered channel to the other party, such as a socket, a WebRTC data channel or a
 * message port. It is the caller's part to authenticate and encrypt it.
 */
export interface Transport {
  /** Sends bytes. A promise that it returns is awaited before the next call. */
  send(bytes: Uint8Array<ArrayBuffer>): unknown;
  /**
   * Waits for the next bytes, which may be split or joined in any way, as on a TCP socket.
   * It gives `undefined` or `null` once the channel has closed.
   */
  receive(): Promise<Uint8Array | ArrayBuffer | undefined | null>;
}

/** The options of {@link compareWithPeer}. Both parties must ask for the same comparison. */
export interface PeerOptions extends MatchOptions {
  /** Which part this party plays. */
  role: Role;
  /** The channel to the other party. */
  transport: Transport;
  /** How many milliseconds the other party may stay silent; by default 30,000. */
  timeout?: number;
}

/**
 * Compares this party's print with another party's, by a garbled circuit. Neither sees the other's
 * print. Both learn the decision and the score; only the evaluator learns the alignment, and only
 * of a match.
 *
 * @example
 * const result = await compareWithPeer(myPrint, { role: "evaluator", transport });
 */
export async function compareWithPeer(print: Template, options: PeerOptions): Promise<Comparison> {
  const [control, { role, transport, timeout = DEFAULT_TIMEOUT, ...settings }] = split(options);
  if (typeof transport?.send !== "function" || typeof transport.receive !== "function") {
    throw new VeilprintError("invalid-option", "give a transport: { send(bytes), receive() }");
  }
  const frames = Frames.claim(transport);
  try {
    const peer = json({ role, timeout });
    const result = await call("peer", [json(print), peer, json(settings)], control, {
      link: frames,
    });
    await untilAborted(frames.flush(timeout), control.signal);
    return result;
  } finally {
    frames.release();
  }
}
