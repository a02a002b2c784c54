// Verifications against real servers: on loopback, and over a slow network.

import { measure } from "../lib/measure.js";
import { sound } from "../lib/relay.js";
import { duration, figure, size, table } from "../lib/report.js";

/** @typedef {import("../lib/measure.js").Algorithm} Algorithm */
/** @typedef {import("../lib/measure.js").Case} Case */
/** @typedef {Awaited<ReturnType<typeof measure>>} Figures */
/** @typedef {Record<string, (figures: Figures) => string>} Columns */

const CLIENTS = /** @type {const} */ (["native", "Node", "Chromium"]);
const CLIENT_LINK = { ms: 40, mbits: 50 };
const [NEAR, FAR] = [{ ms: 1 }, { ms: 20 }];

/** Garbled, `geometric` sends gigabytes at its default size, so only one row has that. */
const SMALL = 12;

/** @type {Columns} */
const USE = {
  runs: ({ runs }) => figure(runs),
  "first time": ({ first }) => duration(first.ms),
  "later time": ({ runs, ms }) => (runs > 1 ? duration(ms) : "–"),
  "client CPU": ({ clientCpu }) => duration(clientCpu),
  "server CPU": ({ serverCpu }) => serverCpu.map(duration).join(", "),
  "client peak": ({ clientPeak }) => size(clientPeak),
  "server peak": ({ serverPeak }) => serverPeak.map(size).join(", "),
  rounds: ({ first }) => figure(first.rounds),
};

/** @param {Algorithm[]} algorithms */
export async function runs(algorithms) {
  console.log(
    "One verification on loopback. The later time is a median and CPU a mean, over the runs after",
    "the first, if any. Rounds and bytes are the first run's, which sets the connection up. The",
    "native client is a new process and connection each time. All bytes is the known cost over",
    "every link, which on Shamir servers includes sharing the reference.\n",
  );
  const cases = algorithms.flatMap((algorithm) =>
    /** @type {const} */ (["garbled", "shamir"]).flatMap((engine) =>
      CLIENTS.map((client) => shrunk({ algorithm, engine, client })),
    ),
  );
  if (algorithms.includes("geometric")) {
    cases.push({ algorithm: "geometric", engine: "garbled", client: "native" });
  }
  await print(cases, {
    ...USE,
    "client's bytes": ({ first }) => size(first.bytes),
    "all bytes": ({ allBytes }) => size(allBytes),
    ANDs: ({ first }) => figure(first.andGates),
  });
}

/** @param {Algorithm[]} algorithms */
export async function relay(algorithms) {
  const [access, near, far] = [await sound(CLIENT_LINK), await sound(NEAR), await sound(FAR)];
  console.log(
    `The same through relays. The client's link measures ${figure(access.mbits)} Mbit/s and`,
    `${duration(access.ms)} a round trip, and those between servers ${duration(near.ms)} and`,
    `${duration(far.ms)}. Bytes are what the relays carried, as the mean of all runs. The two slow`,
    "algorithms run from Chromium alone.\n",
  );
  /** @type {Case[]} */
  const cases = [];
  for (const algorithm of algorithms) {
    const slow = algorithm === "curvature" || algorithm === "geometric";
    for (const [engine, servers] of /** @type {const} */ ([
      ["garbled", NEAR],
      ["shamir", NEAR],
      ["shamir", FAR],
    ])) {
      const network = { client: CLIENT_LINK, servers };
      for (const client of slow ? /** @type {const} */ (["Chromium"]) : CLIENTS) {
        cases.push(shrunk({ algorithm, engine, client, network }));
      }
    }
  }
  await print(cases, {
    ...USE,
    "client sent": ({ wire }) => size(wire.sent),
    "client received": ({ wire }) => size(wire.received),
    "between servers": ({ wire }) => (wire.between > 0 ? size(wire.between) : "–"),
  });
}

/** @param {Case} which */
function shrunk(which) {
  const huge = which.algorithm === "geometric" && which.engine === "garbled";
  return huge ? { ...which, maxMinutiae: SMALL } : which;
}

/** @param {Case[]} cases @param {Columns} columns */
function print(cases, columns) {
  return table(
    ["algorithm", "engine", "client", ...Object.keys(columns)],
    cases.map((which) => {
      const { algorithm, maxMinutiae, engine, client, network } = which;
      const sized = maxMinutiae ? `${algorithm}, only ${maxMinutiae} minutiae` : algorithm;
      const apart = network && engine === "shamir" ? `, ${network.servers.ms} ms apart` : "";
      const cells = (/** @type {Figures} */ figures) =>
        Object.values(columns).map((cell) => cell(figures));
      return [[sized, engine + apart, client], () => measure(which).then(cells)];
    }),
  );
}
