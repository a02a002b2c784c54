// Two processes, each with one print, compare over a TCP socket. Neither sees the other's print.
// The first listens and garbles; it starts the second, which connects and evaluates.
//
//   node examples/peers.js

import { fork } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { fileURLToPath } from "node:url";
import { compareWithPeer, readTemplate } from "veilprint";

/**
 * @param {import("veilprint").Role} role
 * @param {string} sample
 * @param {import("node:net").Socket} socket
 */
async function play(role, sample, socket) {
  const chunks = socket.setNoDelay().iterator();
  /** @type {import("veilprint").Transport} */
  const transport = {
    send: (bytes) => socket.write(bytes),
    receive: async () => (await chunks.next()).value,
  };
  const file = await readFile(new URL(`../samples/${sample}`, import.meta.url));
  const { match } = await compareWithPeer(await readTemplate(file), { role, transport });
  console.log(`${role}: ${match ? "match" : "no match"}`);
  socket.end();
}

const port = Number(process.argv[2]);
if (port) {
  await play("evaluator", "loop_2.png", connect(port, "127.0.0.1"));
} else {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  fork(fileURLToPath(import.meta.url), [`${address.port}`]);
  const [socket] = await once(server, "connection");
  server.close();
  await play("garbler", "loop_1.png", socket);
}
