// In one Chromium page, times garbled verifications in turn with a worker that only receives as
// many bytes, or hashes them too. Taking turns puts all under the same load.

import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { WebSocketServer } from "ws";
import { startEngine } from "../../scripts/lib/servers.js";
import { root } from "../../scripts/lib/shell.js";
import { openPage } from "../lib/browser.js";
import { answer } from "../lib/program.js";
import { listen } from "../lib/relay.js";

/** @typedef {Record<"bytes" | "verifying" | "receiving" | "oneWorker" | "twoWorkers", number>} Turn */

/** The size of the garbler's messages. */
const MESSAGE = 64 * 1024;
const TURNS = 40;

/** A second worker's code: it holds a socket, as the package's does. @param {string} url */
function hold(url) {
  const socket = Object.assign(new WebSocket(url), { binaryType: "arraybuffer" });
  socket.onopen = () => postMessage(0);
  socket.onmessage = ({ data }) => postMessage(data, { transfer: [data] });
  self.onmessage = ({ data }) => socket.send(data);
}

/**
 * The worker's code. Told of some bytes, it asks `url` for them and answers with the time taken.
 * @param {string} url @param {string} glue
 */
async function receive(url, glue) {
  const { default: load, hash } = await import(glue);
  await load();
  const holder = new Worker("/hold.js");
  await new Promise((resolve) => holder.addEventListener("message", resolve));
  const socket = Object.assign(new WebSocket(url), { binaryType: "arraybuffer" });
  socket.onopen = () => postMessage(0);
  self.onmessage = ({ data: { bytes, hashed, held } }) => {
    let [started, left] = [performance.now(), bytes];
    if (held) holder.postMessage(String(bytes));
    else socket.send(String(bytes));
    (held ? holder : socket).onmessage = (/** @type {MessageEvent} */ { data }) => {
      if (hashed) hash(new Uint8Array(data));
      left -= data.byteLength;
      if (left === 0) postMessage(performance.now() - started);
    };
  };
}

/**
 * The page's code.
 * @param {{ from: string, urls: string[], prints: string[], turns: number }} job
 * @returns {Promise<Turn[]>}
 */
async function takeTurns({ from, urls, prints: [first = "", second = ""], turns }) {
  /** @type {typeof import("veilprint")} */
  const { connect, readTemplate } = await import(from);
  const [client, probe] = [await connect(urls), await readTemplate(second)];
  await client.enroll("id", await readTemplate(first));
  const worker = new Worker("/receive.js", { type: "module" });
  const reply = () =>
    new Promise((resolve) => {
      worker.onmessage = ({ data }) => resolve(data);
    });
  await reply();
  const times = [];
  while (times.length < turns) {
    const { ms: verifying, bytes } = (await client.verify("id", probe)).cost;
    const time = (hashed = false, held = false) => {
      worker.postMessage({ bytes, hashed, held });
      return reply();
    };
    const [oneWorker, twoWorkers] = [await time(true), await time(true, true)];
    times.push({ bytes, verifying, oneWorker, twoWorkers, receiving: await time() });
  }
  return times;
}

/** The port of a server that sends as many bytes as it is asked for. */
function source() {
  const [message, server] = [Buffer.alloc(MESSAGE), createServer()];
  new WebSocketServer({ server }).on("connection", (socket) =>
    socket.on("message", (bytes) => {
      for (let left = Number(bytes); left > 0; left -= MESSAGE) {
        socket.send(message.subarray(0, left));
      }
    }),
  );
  return listen(server);
}

await answer(async (/** @type {{ bound: string, scratch: string }} */ { bound, scratch }) => {
  const [engine, port] = [await startEngine("garbled"), await source()];
  try {
    const page = await openPage(scratch, {
      "/receive.js": `(${receive})("ws://127.0.0.1:${port}", "/hashing.js")`,
      "/hold.js": `(${hold})("ws://127.0.0.1:${port}")`,
      "/hashing.js": readFileSync(join(bound, "hashing.js")),
      "/hashing_bg.wasm": readFileSync(join(bound, "hashing_bg.wasm")),
    });
    const sample = (/** @type {string} */ name) =>
      readFileSync(join(root, "samples", name), "utf8");
    const prints = ["loop_1.json", "loop_2.json"].map(sample);
    const job = { from: "/index.js", urls: engine.urls, prints, turns: TURNS };
    return await page.evaluate(`(${takeTurns})(${JSON.stringify(job)})`);
  } finally {
    await engine.stop();
  }
});
