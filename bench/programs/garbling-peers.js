// Times jigg or emp-wasm, with both parties in this process, on the circuit of the garbled
// engine's `rates` example: a chain of ANDs in each lane, with an XOR after each.

import { createServer } from "node:http";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { answer } from "../lib/program.js";
import { ownCpu } from "../lib/usage.js";

const [LANES, STEPS] = [32, 200];
const REPEATS = 3;

const lanes = [...Array(LANES).keys()];
const inputs = [lanes.map((lane) => lane & 1), lanes.map((lane) => (lane >> 1) & 1)];

/** The gates in Bristol format, and the output that they must give. The last wires are outputs. */
function chain() {
  const [gates, wires] = [/** @type {string[]} */ ([]), inputs.flat()];
  /** A gate in each lane. @param {"AND" | "XOR"} kind @param {number} x @param {number} y */
  function layer(kind, x, y) {
    for (const lane of lanes) {
      const [p = 0, q = 0] = [wires[x + lane], wires[y + lane]];
      gates.push(`2 1 ${x + lane} ${y + lane} ${wires.length} ${kind}`);
      wires.push(kind === "AND" ? p & q : p ^ q);
    }
    return wires.length - LANES;
  }
  let [a, b] = [0, LANES];
  for (let step = 0; step < STEPS; step++) [a, b] = [layer("XOR", b, layer("AND", a, b)), a];
  const sizes = `${gates.length} ${wires.length}`;
  return { sizes, gates: gates.join("\n"), expected: wires.slice(-LANES) };
}

const { sizes, gates, expected } = chain();

/** @typedef {{ output: number[], evaluating?: number, loop?: number }} Run Times are CPU ms. */

/** @type {Record<string, (library: any) => Promise<Run>>} */
const PEERS = {
  async jigg({ default: { Server } }) {
    const server = new Server(createServer());
    const [garbler, evaluator] = ["Garbler", "Evaluator"].map((role) => server.makeAgent(role));
    // The evaluator reads the tables once the garbler yields, and then reports "OT". It reports
    // "evaluating" as its loop over the gates begins, goes on and ends.
    const at = { reading: 0, read: 0, looping: 0, looped: 0 };
    garbler.addProgressListener((/** @type {string} */ state) => {
      if (state === "garbling") queueMicrotask(() => Object.assign(at, { reading: ownCpu() }));
    });
    evaluator.addProgressListener((/** @type {string} */ state, /** @type {number} */ gate) => {
      if (state === "OT") at.read = ownCpu();
      if (state === "evaluating") at[gate === 0 ? "looping" : "looped"] = ownCpu();
    });
    const garbling = new Promise((begun) => garbler.addProgressListener(begun));
    for (const [party, agent] of [garbler, evaluator].entries()) {
      agent.loadCircuit(`${sizes}\n2 ${LANES} ${LANES}\n1 ${LANES}\n${gates}`);
      agent.setInput(inputs[party]);
      agent.start();
    }
    // With no socket between them, the second to join misses the server's word to begin.
    await garbling;
    evaluator.socket.emit("receive", "go0");
    const output = await evaluator.getOutput();
    const loop = at.looped - at.looping;
    return { output, loop, evaluating: at.read - at.reading + loop };
  },

  async "emp-wasm"({ secureMPC, BufferedIO }) {
    /** @type {any[]} */
    const ends = [1, 0].map((other) => {
      /** @param {number} _ @param {string} channel @param {Uint8Array} data */
      const send = (_, channel, data) => ends[other].accept(channel, data);
      return new BufferedIO(other, send);
    });
    const circuit = `${sizes}\n${LANES} ${LANES} ${LANES}\n\n${gates}`;
    const common = { size: 2, circuit, inputBitsPerParty: [LANES, LANES] };
    const parties = inputs.map((bits, party) =>
      secureMPC({ ...common, party, inputBits: Uint8Array.from(bits), io: ends[party] }),
    );
    return { output: (await Promise.all(parties))[1] };
  },
};

await answer(async (/** @type {{ name: string, folder: string }} */ { name, folder }) => {
  const library = await import(pathToFileURL(createRequire(`${folder}/`).resolve(name)).href);
  const best = { whole: 0, evaluating: 0, loop: 0 };
  const rate = (ms = Number.POSITIVE_INFINITY) => (1000 * LANES * STEPS) / ms;
  for (let run = 0; run < REPEATS; run++) {
    const before = ownCpu();
    const result = await PEERS[name]?.(library);
    best.whole = Math.max(best.whole, rate(ownCpu() - before));
    best.evaluating = Math.max(best.evaluating, rate(result?.evaluating));
    best.loop = Math.max(best.loop, rate(result?.loop));
    if (result?.output.join() !== expected.join()) throw new Error(`${name} gave a wrong output`);
  }
  return best;
});
