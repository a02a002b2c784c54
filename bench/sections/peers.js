// Other projects on the same work. They install on first use, outside the checkout.

import { cpSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { basename, join } from "node:path";
import { root, say, toolsDir } from "../../scripts/lib/shell.js";
import { measureAnew } from "../lib/measure.js";
import { ask, execute, newFolder, stopAll } from "../lib/processes.js";
import { listen } from "../lib/relay.js";
import { duration, figure, size, table } from "../lib/report.js";
import { cargoRun, wasmAnds } from "./rates.js";

const VERSIONS = { mpyc: "0.11", jigg: "1.0.1", "emp-wasm": "0.3.2" };

/** The samples make only 21 pairs, a quarter of them genuine, so real prints serve if at hand. */
const REAL_PRINTS = join(root, "..", "shared", "data", "minutiae", "fvc2002_db1_b");

const TURNS = 5;

/** Every genuine pair is compared, and at most this many others. */
const IMPOSTORS = 720;

export async function peers() {
  const { ours, theirs } = await spectralInTurns();
  await table(
    [
      `spectral on three parties, the best of ${TURNS} turns`,
      "CPU of the busiest",
      "time",
      "bytes",
      "times our CPU",
    ],
    [
      [["veilprint, with sharing in its bytes"], () => spectralCells(ours, ours)],
      [[`MPyC ${VERSIONS.mpyc}, on prints already shared`], () => spectralCells(theirs, ours)],
    ],
  );
  await table(
    [
      "garbled ANDs a CPU second, in Node",
      "reading and evaluating tables",
      "evaluating alone",
      "whole run of both parties",
    ],
    [
      [["veilprint"], async () => [figure(await wasmAnds()), "–", "–"]],
      [[`jigg ${VERSIONS.jigg}`], () => garblingCells("jigg")],
      [
        [`emp-wasm ${VERSIONS["emp-wasm"]}, which withstands malicious parties`],
        () => garblingCells("emp-wasm"),
      ],
    ],
  );
  const prints = existsSync(REAL_PRINTS) ? REAL_PRINTS : sampleTemplates();
  await table(
    [`in the clear, on one core, over ${basename(prints)}`, "pairs a second"],
    [
      [["veilprint, `guided`"], () => pairsASecond("guided", prints)],
      [["fprint-bozorth3"], () => pairsASecond("bozorth3", prints)],
    ],
  );
}

/**
 * The folder that holds a peer.
 * @param {keyof typeof VERSIONS} name
 * @param {(folder: string, version: string) => Promise<unknown>} install
 */
async function installed(name, install) {
  const folder = join(toolsDir, `${name}-${VERSIONS[name]}`);
  const mark = join(folder, "installed");
  if (!existsSync(mark)) {
    say(`installing ${name} in ${folder}; this happens once`);
    mkdirSync(folder, { recursive: true });
    await install(folder, VERSIONS[name]);
    writeFileSync(mark, "");
  }
  return folder;
}

/** @typedef {{ cpu: number, ms: number, bytes: number }} Spent */

/** Our client stays connected, as MPyC's parties do. @returns {Promise<Spent>} */
async function ourSpectral() {
  const ours = await measureAnew({ algorithm: "spectral", engine: "shamir", client: "Node" });
  return { cpu: Math.max(...ours.serverCpu), ms: ours.ms, bytes: ours.allBytes };
}

/** Runs each side a few times, as the machine's speed drifts. A side that fails is left at that. */
async function spectralInTurns() {
  /** @type {Record<"ours" | "theirs", Promise<Spent>[]>} */
  const turns = { ours: [], theirs: [] };
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [done, run] of /** @type {const} */ ([
      [turns.ours, ourSpectral],
      [turns.theirs, mpyc],
    ])) {
      const next = Promise.all(done).then(run);
      done.push(next);
      await next.catch(() => {});
    }
  }
  return turns;
}

/** @param {Promise<Spent>[]} turns */
const cheapest = async (turns) =>
  (await Promise.all(turns)).reduce((a, b) => (a.cpu <= b.cpu ? a : b));

/** @param {Promise<Spent>[]} turns @param {Promise<Spent>[]} ours */
async function spectralCells(turns, ours) {
  const { cpu, ms, bytes } = await cheapest(turns);
  const ratio = cheapest(ours).then(
    (ours) => figure(cpu / ours.cpu),
    () => "–",
  );
  return [duration(cpu), duration(ms), size(bytes), await ratio];
}

/** @returns {Promise<Spent>} */
async function mpyc() {
  // The other three are optional for MPyC, and make it faster.
  const folder = await installed("mpyc", (folder, version) => {
    const packages = [`mpyc==${version}`, "numpy", "gmpy2", "uvloop"];
    return execute("python3", [
      "-m",
      "pip",
      "install",
      "--upgrade",
      "--target",
      folder,
      ...packages,
    ]);
  });
  const addresses = (await freePorts(3)).flatMap((port) => ["-P", `127.0.0.1:${port}`]);
  const args = ["bench/programs/spectral.py", "--no-log", ...addresses, "-I"];
  const options = { env: { PYTHONPATH: folder }, timeout: 180_000 };
  const runs = ["0", "1", "2"].map((party) => execute("python3", [...args, party], options));
  /** @type {Spent[]} */
  const parties = (await Promise.all(runs).finally(stopAll)).map((text) => JSON.parse(text));
  return {
    cpu: Math.max(...parties.map(({ cpu }) => cpu)),
    ms: Math.max(...parties.map(({ ms }) => ms)),
    bytes: parties.reduce((sum, { bytes }) => sum + bytes, 0),
  };
}

/** @param {number} count */
async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer());
  const ports = await Promise.all(servers.map(listen));
  for (const server of servers) server.close();
  return ports;
}

/** @param {"jigg" | "emp-wasm"} name */
async function garblingCells(name) {
  const folder = await installed(name, (folder, version) =>
    execute("npm", [
      "install",
      "--prefix",
      folder,
      "--ignore-scripts",
      "--no-audit",
      `${name}@${version}`,
    ]),
  );
  const { evaluating, loop, whole } = await ask("garbling-peers.js", { name, folder });
  const ours = await wasmAnds().catch(() => undefined);
  const beside = (/** @type {number} */ rate) =>
    figure(rate) + (ours ? ` (ours is ${figure(ours / rate)} times that)` : "");
  return [...[evaluating, loop].map((rate) => (rate ? beside(rate) : "–")), figure(whole)];
}

/** A folder with one file for each sample. */
function sampleTemplates() {
  const [samples, folder] = [join(root, "samples"), join(newFolder(), "samples")];
  cpSync(samples, folder, {
    recursive: true,
    filter: (path) => path === samples || path.endsWith(".iso"),
  });
  return folder;
}

/** @param {string} matcher @param {string} folder */
async function pairsASecond(matcher, folder) {
  const args = ["-p", "veilprint-eval", "--example", "accuracy", "--", matcher];
  const report = await cargoRun([...args, "--impostors", String(IMPOSTORS), folder], {
    RAYON_NUM_THREADS: "1",
  });
  const found = /(\d+) \|$/m.exec(report);
  if (!found) throw new Error("the accuracy example printed no speed");
  return [figure(Number(found[1]))];
}
