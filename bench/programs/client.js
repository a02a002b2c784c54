// Verifies one probe again and again, natively, in Node or in Chromium, and watches what the client
// and the servers use.

import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { binary } from "../../scripts/lib/shell.js";
import { openPage } from "../lib/browser.js";
import { answer } from "../lib/program.js";
import { median } from "../lib/report.js";
import { cpuOf, cpuOfChildren, ownCpu, peakOf } from "../lib/usage.js";

/** @typedef {import("veilprint").Comparison} Comparison */
/** @typedef {Awaited<ReturnType<typeof watch>>} Figures */

/**
 * @typedef {object} Job
 * @property {import("../lib/measure.js").Case["client"]} client
 * @property {string[]} urls
 * @property {number[]} pids The servers'.
 * @property {string} scratch An empty folder.
 * @property {string} probe The path of a JSON template.
 * @property {import("veilprint").MatcherOptions} options
 * @property {string[]} flags The same options for the command line.
 * @property {number | undefined} score The clear engine's, which every run must give.
 */

/** @typedef {{ verify(): Promise<Comparison>, cpu(): number, peak(): number }} Client */

/** Verifications after the first go on for this many milliseconds. */
const BUDGET = 3000;
/** A first verification that takes more milliseconds than this is the only one. */
const TOO_LONG = 2500;

/**
 * Connects through the package. Chromium gets this function as text, so it uses nothing outside.
 * @param {Job & { from: string, template: string }} job
 */
async function throughPackage({ from, urls, template, options }) {
  /** @type {typeof import("veilprint")} */
  const { connect, readTemplate } = await import(from);
  const [client, probe] = [await connect(urls), await readTemplate(template)];
  return { verify: () => client.verify("id", probe, options) };
}

/** @type {Record<Job["client"], (job: Job) => Promise<Client>>} */
const CLIENTS = {
  /** A process and a connection for each verification. */
  async native({ probe, urls, flags }) {
    const args = ["verify", "id", probe, "--server", urls.join(), ...flags, "--json"];
    let peak = 0;
    async function verify() {
      const run = promisify(execFile)(binary, args);
      const { pid } = run.child;
      // /proc forgets a process's memory when it ends.
      const watching = setInterval(() => {
        if (pid) peak = Math.max(peak, peakOf(pid));
      }, 2);
      for (const end of ["exit", "error"]) run.child.on(end, () => clearInterval(watching));
      const { stdout } = await run.catch((error) => Promise.reject(error.stderr || error));
      return JSON.parse(stdout);
    }
    return { verify, cpu: cpuOfChildren, peak: () => peak };
  },

  async Node(job) {
    const template = readFileSync(job.probe, "utf8");
    const { verify } = await throughPackage({ ...job, from: "veilprint", template });
    return { verify, cpu: ownCpu, peak: () => peakOf(process.pid) };
  },

  /** The CPU time of the page's process and the network's, and the memory of the page's. */
  async Chromium(job) {
    const [page, template] = [await openPage(job.scratch), readFileSync(job.probe, "utf8")];
    const argument = JSON.stringify({ ...job, from: "/index.js", template });
    await page.evaluate(`(${throughPackage})(${argument}).then((made) => (self.client = made))`);
    const pages = page.processes("--type=renderer");
    const working = [...pages, ...page.processes("NetworkService")];
    return {
      verify: () => page.evaluate("client.verify()"),
      cpu: () => working.reduce((sum, id) => sum + cpuOf(id), 0),
      peak: () => Math.max(...pages.map(peakOf)),
    };
  },
};

/** @param {Client} client @param {Job} job */
async function watch(client, { pids, score }) {
  /** Verifies at least once, and until `budget` has passed. @param {number} budget */
  async function series(budget) {
    const [started, cpu, servers] = [performance.now(), client.cpu(), pids.map(cpuOf)];
    const times = [];
    let result;
    do {
      result = await client.verify();
      if (result.score !== score) throw new Error(`the score is ${result.score}, not ${score}`);
      times.push(result.cost.ms);
    } while (performance.now() - started < budget);
    return {
      cost: result.cost,
      count: times.length,
      ms: median(times),
      clientCpu: (client.cpu() - cpu) / times.length,
      serverCpu: pids.map((pid, at) => (cpuOf(pid) - (servers[at] ?? 0)) / times.length),
    };
  }
  const first = await series(0);
  const later = first.ms > TOO_LONG ? undefined : await series(BUDGET);
  const { ms, clientCpu, serverCpu } = later ?? first;
  return {
    runs: 1 + (later?.count ?? 0),
    first: first.cost,
    ms,
    clientCpu,
    serverCpu,
    clientPeak: client.peak(),
    serverPeak: pids.map(peakOf),
  };
}

await answer(async (/** @type {Job} */ job) => watch(await CLIENTS[job.client](job), job));
