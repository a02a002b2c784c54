// What each party does and does not learn, for the chosen engine.

import type { Engine } from "veilprint";
import { find, html } from "./dom.js";

interface Party {
  name: string;
  learns: string[];
  never: string[];
}

const RESULT = "The verdict, the score and the alignment";

const owner = (name: string): Party => ({
  name,
  learns: ["Its own probe", RESULT],
  never: ["The reference, beyond what that result hints at"],
});

const GARBLED: Party[] = [
  owner("This page, the evaluator"),
  {
    name: "The garbling server",
    learns: ["The reference, in the clear", "The settings of each run"],
    never: ["The probe, not even its number of minutiae"],
  },
];

const SHAMIR: Party[] = [
  owner("This page, the probe’s owner"),
  {
    name: "Each of the three servers",
    learns: ["One random-looking share of each print", "The settings of each run"],
    never: ["Either print, unless two servers pool their shares"],
  },
];

/** Shows the parties. `inPage` says that this page plays them all. */
export function showParties(engine: Engine, inPage: boolean): void {
  const list = (kind: string, title: string, items: string[]) =>
    html(
      "div",
      kind,
      html("h4", "", title),
      html("ul", "", ...items.map((item) => html("li", "", item))),
    );
  const card = ({ name, learns, never }: Party) =>
    html(
      "article",
      "card",
      html("h3", "", name),
      list("learns", "Learns", learns),
      list("never", "Does not learn", never),
    );
  find("#parties > div").replaceChildren(...(engine === "shamir" ? SHAMIR : GARBLED).map(card));
  const setting = inPage
    ? "Here this page plays every party, so this is what each would learn if they were apart."
    : "Here this page also enrols the reference, and removes it after the comparison.";
  find("#parties .note").textContent =
    `${setting} Parties are trusted to follow the protocol. The samples are synthetic prints.`;
}
