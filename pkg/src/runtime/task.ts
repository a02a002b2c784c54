// What joins a running operation to its caller, on one thread or across two.

/** Whole messages to and from another party. */
export interface Link {
  /** Queues a message. The promise tells of a failure. */
  send(message: Uint8Array): Promise<void>;
  /** The next message, or `undefined` once the channel has closed. */
  receive(): Promise<Uint8Array | undefined>;
}

/** What a caller may bring to an operation. */
export interface Supplies {
  /** The channel to a peer. */
  link?: Link;
  /** Gives the token to show the servers. */
  token?: () => Promise<string | undefined>;
}

/** The caller's side of an operation. The wasm module calls these by name. */
export interface Task {
  /** Aborts when the caller has stopped waiting, for whatever reason. */
  signal: AbortSignal;
  /** Whether anyone listens to progress. Between threads, a report takes time. */
  followed: boolean;
  /** Reports the fraction done. */
  progress(fraction: number): void;
  /** Sends a message to the peer. */
  send(message: Uint8Array): void;
  /** Waits for a message from the peer. It settles, at the latest, when `signal` aborts. */
  receive(): Promise<Uint8Array | undefined>;
  /** Asks for the token. It too settles when `signal` aborts. */
  token(): Promise<string | undefined>;
}
