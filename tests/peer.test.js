// Two JavaScript parties over a transport of their own.

import assert from "node:assert/strict";
import { PassThrough } from "node:stream";
import { test } from "node:test";
import { compare, compareWithPeer } from "veilprint";
import { assertProgress, outcome, refuses } from "./support/checks.js";
import { readAll, SETS } from "./support/prints.js";

const [reference, probe, stranger] = await readAll(SETS[0].templates);
const quick = { algorithm: "spectral" };

/** Both ends of a byte stream, which joins what is sent and splits it every `piece` bytes. */
function pipe(piece = Number.POSITIVE_INFINITY) {
  const [there, back] = [new PassThrough(), new PassThrough()];
  async function* pieces(stream) {
    for await (const chunk of stream) {
      for (let at = 0; at < chunk.length; at += piece) yield chunk.subarray(at, at + piece);
    }
  }
  const end = (outgoing, incoming) => ({
    send: (bytes) => outgoing.write(bytes),
    receive: async () => (await incoming.next()).value,
    close: () => outgoing.end(),
  });
  return [end(there, pieces(back)), end(back, pieces(there))];
}

function both([near, far], print, garbler, evaluator = garbler) {
  return [
    compareWithPeer(reference, { role: "garbler", transport: near, ...garbler }),
    compareWithPeer(print, { role: "evaluator", transport: far, ...evaluator }),
  ];
}

test("the parties get the clear engine's result", async () => {
  const fractions = [];
  const onProgress = (fraction) => fractions.push(fraction);
  const [garbler, evaluator] = await Promise.all(both(pipe(), probe, {}, { onProgress }));
  const expected = outcome(await compare(reference, probe, { engine: "clear" }));
  assert.deepEqual(outcome(evaluator), expected);
  assert.deepEqual([garbler.match, garbler.score], [true, expected.score]);
  assert.equal(garbler.cost.bytes, evaluator.cost.bytes);
  assertProgress(fractions);
});

test("a transport that splits anywhere serves one comparison after another", async () => {
  const ends = pipe(1021);
  for (const print of [probe, stranger]) {
    const options = { ...quick, reveal: "score" };
    const [, evaluator] = await Promise.all(both(ends, print, options));
    const expected = await compare(reference, print, { ...options, engine: "clear" });
    assert.deepEqual(outcome(evaluator), outcome(expected));
  }
  ends[0].send(Uint8Array.of(42));
  assert.deepEqual([...(await ends[1].receive())], [42]);
});

test("parties that disagree both say so", async () => {
  for (const other of [{ algorithm: "guided" }, { ...quick, role: "garbler" }]) {
    await Promise.all(
      both(pipe(), probe, quick, other).map((run) => refuses(run, "parameter-mismatch")),
    );
  }
});

test("a transport that closes, fails, stalls or carries other bytes is an error", async () => {
  const alone = (transport, options) =>
    compareWithPeer(probe, { ...quick, role: "evaluator", transport, ...options });
  const never = () => new Promise(() => {});
  const broken = () => Promise.reject(new Error("cable cut"));
  const send = () => {};
  await refuses(alone({ send, receive: async () => undefined }), "connection-closed", /closed/);
  await refuses(alone({ send, receive: broken }), "connection-failed", /cable cut/);
  await refuses(alone({ send: broken, receive: never }), "connection-failed", /cable cut/);
  await refuses(
    alone({ send, receive: async () => "text" }),
    "connection-failed",
    /must give bytes/,
  );
  await refuses(
    alone({ send, receive: async () => Buffer.from("GET /") }),
    "protocol-error",
    /foreign/,
  );
  await refuses(alone({ send, receive: never }, { timeout: 100 }), "timeout");
  await refuses(alone({ send }), "invalid-option", /transport/);
  await refuses(alone({ send, receive: never }, { role: "judge" }), "invalid-option", /role/);

  const [shared, controller] = [{ send, receive: never }, new AbortController()];
  const waiting = alone(shared, { signal: controller.signal });
  await refuses(alone(shared), "invalid-option", /another comparison/);
  controller.abort();
  await refuses(waiting, "aborted");
});
