// A slow network on loopback: TCP relays that hold each chunk back until it would have arrived.
// There is no loss and no slow start, and queues have no limit.

import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setImmediate, setTimeout } from "node:timers/promises";
import { median } from "./report.js";

/** @typedef {import("node:net").Socket} Socket */

/**
 * A round trip in milliseconds, and the rate of each direction.
 * @typedef {{ ms: number, mbits?: number }} Shape
 */

const never = new Int32Array(new SharedArrayBuffer(4));

/** Timers count whole milliseconds, so the last two pass in short naps. @param {number} due */
async function until(due) {
  for (let left = due - performance.now(); left > 0; left = due - performance.now()) {
    if (left > 2) await setTimeout(left - 1);
    else await setImmediate(Atomics.wait(never, 0, 0, Math.min(left, 0.1)));
  }
}

/** One direction of a link. @param {Shape} shape */
function direction({ ms, mbits = Number.POSITIVE_INFINITY }) {
  let free = 0;
  /** @type {Promise<unknown>} */
  let queue = Promise.resolve();
  /** @param {number} bytes @param {() => unknown} deliver */
  function send(bytes, deliver) {
    carried.bytes += bytes;
    free = Math.max(free, performance.now()) + (8 * bytes) / (1000 * mbits);
    const due = free + ms / 2;
    queue = queue.then(() => until(due)).then(deliver);
  }
  const carried = {
    bytes: 0,
    /** @param {Socket} from @param {Socket} to */
    join(from, to) {
      from.on("data", (chunk) => send(chunk.length, () => to.write(chunk)));
      from.on("close", () => send(0, () => to.end()));
    },
  };
  return carried;
}

/**
 * Listens on a free loopback port, without keeping the process alive, and gives the port.
 * @param {import("node:net").Server} server
 */
export async function listen(server) {
  await once(server.unref().listen(0, "127.0.0.1"), "listening");
  return /** @type {import("node:net").AddressInfo} */ (server.address()).port;
}

/** @param {(socket: Socket) => void} accept */
const serve = (accept) =>
  listen(createServer({ noDelay: true }, (socket) => accept(socket.on("error", () => {}))));

/** @param {number} port */
const dial = (port) => connect({ host: "127.0.0.1", port, noDelay: true }).on("error", () => {});

/**
 * A link, whose rate all its connections share. `up` is from the side that dials.
 * @param {Shape} shape
 */
export function link(shape) {
  const [up, down] = [direction(shape), direction(shape)];
  /** Gives a port that leads over the link to `port`. @param {number} port */
  const to = (port) =>
    serve(async (near) => {
      // TCP's handshake.
      await until(performance.now() + shape.ms);
      const far = dial(port);
      up.join(near, far);
      down.join(far, near);
    });
  return { up, down, to };
}

/**
 * Measures a link of this shape against an echo: round trips of one byte, and the rate of 4 MB.
 * @param {Shape} shape
 */
export async function sound(shape) {
  const socket = dial(await link(shape).to(await serve((echo) => echo.pipe(echo))));
  const chunks = socket[Symbol.asyncIterator]();
  async function echo(/** @type {number} */ bytes) {
    const started = performance.now();
    socket.write(Buffer.alloc(bytes));
    for (let left = bytes; left > 0; ) left -= (await chunks.next()).value.length;
    return performance.now() - started;
  }
  const trips = [];
  while (trips.length < 15) trips.push(await echo(1));
  const ms = median(trips);
  const mbits = (8 * 4e6) / (1000 * ((await echo(4e6)) - ms));
  socket.destroy();
  return { ms, mbits };
}
