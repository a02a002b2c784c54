// The demo page: joins the two pickers and the choice of method to a run and its display.

import { type Algorithm, type Engine, estimate } from "veilprint";
import { find } from "./dom.js";
import { bytes, figure, sentence } from "./format.js";
import { showOverlay } from "./overlay.js";
import { showParties } from "./parties.js";
import { Picker } from "./picker.js";
import { findServers, run } from "./run.js";
import { drawSpectra } from "./spectra.js";
import { announce, showVerdict } from "./verdict.js";

const form = find<HTMLFormElement>("#method");
const start = find<HTMLButtonElement>("#compare");
const cancel = find<HTMLButtonElement>("#cancel");
const progress = find<HTMLProgressElement>("#progress");

const servers = await findServers();
const reference = new Picker("reference", "Loop, scan 1", reset);
const probe = new Picker("probe", "Loop, scan 3", reset);
let running: AbortController | undefined;

find("#mode").textContent = servers.garbled
  ? "Running against real servers on this machine"
  : "No servers: every party runs in this page";
form.onchange = reset;
form.onsubmit = (event) => {
  event.preventDefault();
  if (!running) void compare();
};
cancel.onclick = () => {
  reset();
  announce("idle", "Cancelled", "The comparison was stopped before it had a result.");
};
// A file dropped beside a card would otherwise replace the page.
window.ondragover = window.ondrop = (event) => event.preventDefault();

function method() {
  const chosen = new FormData(form);
  return {
    algorithm: chosen.get("algorithm") as Algorithm,
    engine: chosen.get("engine") as Engine,
  };
}

/** Stops any run and clears its result, which no longer belongs to what is chosen. */
function reset(): void {
  running?.abort();
  setRunning(undefined);
  const { algorithm, engine } = method();
  document.body.dataset.algorithm = algorithm;
  find("#spectra").hidden = true;
  start.disabled = !reference.scan || !probe.scan;
  if (start.disabled) announce("idle", "Choose two prints", "Pick a sample, or drop in a file.");
  else announce("idle", "Ready to compare", "The prints lie as they were scanned. Press Compare.");
  showOverlay(reference.scan, probe.scan);
  showParties(engine, !servers[engine]);
  if (!start.disabled) void showCosts();
}

function setRunning(controller: AbortController | undefined): void {
  const hadFocus = [start, cancel].some((button) => button === document.activeElement);
  running = controller;
  start.hidden = !!running;
  cancel.hidden = progress.hidden = !running;
  progress.value = 0;
  if (hadFocus) (running ? cancel : start).focus();
}

async function showCosts(): Promise<void> {
  const { engine } = method();
  for (const input of form.querySelectorAll<HTMLInputElement>("[name=algorithm]")) {
    const cost = await estimate({ algorithm: input.value as Algorithm, engine }).catch(() => null);
    if (!cost || engine !== method().engine) continue;
    find(".cost", input.parentElement ?? form).textContent = bytes(cost.bytes);
    if (!input.checked) continue;
    find("#estimate").textContent =
      `${bytes(cost.bytes)} over all links, in ${figure(cost.rounds)} rounds, whatever the prints`;
  }
}

async function compare(): Promise<void> {
  const [enrolled, checked] = [reference.scan, probe.scan];
  if (!enrolled || !checked) return;
  reset();
  const controller = new AbortController();
  setRunning(controller);
  announce("running", "Comparing…", "The parties exchange only masked values.");
  const { algorithm, engine } = method();
  const { signal } = controller;
  const onProgress = (fraction: number) => {
    progress.value = fraction;
  };
  try {
    const options = { algorithm, engine, signal, onProgress };
    const result = await run(enrolled.print, checked.print, servers[engine], options);
    if (algorithm === "spectral") await drawSpectra(enrolled.print, checked.print);
    if (signal.aborted) return;
    find("#spectra").hidden = algorithm !== "spectral";
    showVerdict(result, servers[engine] ? "traffic here" : "traffic");
    showOverlay(enrolled, checked, result);
  } catch (error) {
    if (signal.aborted) return;
    announce("failed", "The comparison failed", sentence(error));
  }
  setRunning(undefined);
  find("#verdict").scrollIntoView({ block: "nearest" });
}
