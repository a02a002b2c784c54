// Times a worker in Chromium receiving so many bytes over a WebSocket, and doing nothing with them.

import { createServer } from "node:http";
import { WebSocketServer } from "ws";
import { openPage } from "../lib/browser.js";
import { answer } from "../lib/program.js";
import { listen } from "../lib/relay.js";
import { median } from "../lib/report.js";

/** The size of the garbler's messages. */
const MESSAGE = 64 * 1024;
const REPEATS = 25;

/**
 * The worker's code: it asks for the bytes again and again.
 * @param {string} url @param {number} bytes @param {number} repeats
 */
function receive(url, bytes, repeats) {
  const socket = Object.assign(new WebSocket(url), { binaryType: "arraybuffer" });
  const times = /** @type {number[]} */ ([]);
  let [started, left] = [0, 0];
  function request() {
    [started, left] = [performance.now(), bytes];
    socket.send("");
  }
  socket.onopen = request;
  socket.onmessage = ({ data }) => {
    left -= data.byteLength;
    if (left > 0) return;
    if (times.push(performance.now() - started) < repeats) request();
    else postMessage(times);
  };
}

await answer(async (/** @type {{ bytes: number, scratch: string }} */ { bytes, scratch }) => {
  const message = Buffer.alloc(MESSAGE);
  const server = createServer();
  new WebSocketServer({ server }).on("connection", (socket) =>
    socket.on("message", () => {
      for (let left = bytes; left > 0; left -= MESSAGE) socket.send(message.subarray(0, left));
    }),
  );
  const port = await listen(server);
  const code = `(${receive})("ws://127.0.0.1:${port}", ${bytes}, ${REPEATS})`;
  const page = await openPage(scratch, { "/receive.js": code });
  const times = await page.evaluate(
    'new Promise((resolve) => (new Worker("/receive.js").onmessage = ({ data }) => resolve(data)))',
  );
  return { ms: median(times), least: Math.min(...times) };
});
