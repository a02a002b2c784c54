// The result in plain words, with the score against the threshold and what the run took.

import type { Comparison } from "veilprint";
import { find, html } from "./dom.js";
import { bytes, duration, figure } from "./format.js";

type State = "idle" | "running" | "match" | "no-match" | "failed";

/** Puts a headline and a line of explanation where the verdict goes. */
export function announce(state: State, headline: string, detail: string): void {
  find("#verdict").dataset.state = state;
  find("#verdict h2").textContent = headline;
  find("#verdict p").textContent = detail;
  find("#gauge").hidden = true;
}

/** Shows a finished comparison. `traffic` says which links its bytes count. */
export function showVerdict(result: Comparison, traffic: string): void {
  const { match, score = 0, threshold, matchedCount, alignment, cost } = result;
  const relation = match ? "reaches" : "is below";
  const agreeing = matchedCount === undefined ? "" : `; ${matchedCount} minutiae agree`;
  const caveat =
    alignment?.dx === undefined
      ? " Only the turn was found; the picture lays centre on centre."
      : "";
  announce(
    match ? "match" : "no-match",
    match ? "Match: the same finger" : "No match",
    `The score of ${figure(score)} ${relation} the threshold of ${figure(threshold)}${agreeing}.${caveat}`,
  );

  const gauge = find("#gauge");
  const full = Math.max(2 * threshold, 1.1 * score);
  gauge.style.setProperty("--score", `${Math.max(0, (100 * score) / full)}%`);
  gauge.style.setProperty("--threshold", `${(100 * threshold) / full}%`);
  const facts = [
    ["to compare", duration(cost.ms)],
    [traffic, bytes(cost.bytes)],
    ["rounds", figure(cost.rounds)],
    ["AND gates", cost.andGates.toLocaleString("en")],
  ] as const;
  find("dl", gauge).replaceChildren(
    ...facts.map(([name, value]) => html("div", "", html("dt", "", name), html("dd", "", value))),
  );
  gauge.hidden = false;
}
