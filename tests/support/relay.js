// A loopback TCP relay in front of a server, which a test can cut or stall.

import { once } from "node:events";
import { connect, createServer } from "node:net";

/** Starts a relay to `url` for the length of a test. */
export async function startRelay(test, url) {
  const target = new URL(url);
  const sockets = new Set();
  const server = createServer((near) => {
    const far = connect(Number(target.port), target.hostname);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from.setNoDelay());
      from.on("error", () => {});
      from.on("close", () => to.destroy());
      from.pipe(to);
    }
    relay.connections++;
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const relay = {
    url: Object.assign(new URL(url), { port: server.address().port }).href,
    connections: 0,
    /** Drops every connection. New ones work. */
    cut() {
      for (const socket of sockets) socket.destroy();
    },
    /** Keeps every connection open, but passes nothing more. */
    stall() {
      for (const socket of sockets) socket.unpipe().pause();
    },
  };
  test.after(() => {
    server.close();
    relay.cut();
  });
  return relay;
}
