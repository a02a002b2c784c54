// What the page and its worker say to each other. Every message names the call that it is about.

import type { Modules } from "./assets.js";
import type { Failure } from "./failure.js";
import type { Name } from "./operations.js";

/** What a running operation may ask its caller for. It asks for one thing at a time. */
export type Question = "receive" | "token";

/** From the page. */
export type Request = { id: number } & (
  | { type: "start"; name: Name; args: unknown[]; modules: Modules; followed: boolean }
  | { type: "answer"; answer: unknown }
  | { type: "abort" }
);

/** From the worker. */
export type Reply = { id: number } & (
  | { type: "progress"; fraction: number }
  | { type: "send"; message: Uint8Array }
  | { type: "ask"; question: Question }
  | { type: "done"; result: unknown }
  | { type: "failed"; failure: Failure }
);
