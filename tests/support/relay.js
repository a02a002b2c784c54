// A loopback TCP relay in front of a server, which a test can cut or stall.

import { once } from "node:events";
import { connect, createServer } from "node:net";

/** Starts a relay to `url` for the length of a test. */
export async function startRelay(test, url) {
  const target = new URL(url);
  const sockets = new Set();
  // The ends that must yet speak, in turn, before a pending cut.
  let turns = [];
  const server = createServer((near) => {
    const far = connect(Number(target.port), target.hostname);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from.setNoDelay());
      from.on("error", () => {});
      from.on("close", () => to.destroy());
      from.on("data", () => {
        if (turns[0] !== (from === near ? "client" : "server")) return;
        turns.shift();
        if (turns.length === 0) relay.cut();
      });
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
    /** Cuts once the next request has been accepted, and the client goes on with it. */
    cutMidRun() {
      turns = ["client", "server", "client"];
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
