// Comparisons with every party in this process, and what they will cost.

import type { Cancellable, CompareOptions, MatcherOptions, Parameters } from "./options.js";
import type { Comparison, Estimate } from "./results.js";
import { call, json, split } from "./runtime/call.js";
import type { Template } from "./template.js";

/**
 * Compares two prints, playing every party of the real protocol in this process. That is for
 * trying, testing and offline work: privacy needs parties that are apart, as with `connect`.
 *
 * @example
 * const { match, alignment } = await compare(reference, probe, { engine: "shamir" });
 */
export async function compare(
  reference: Template,
  probe: Template,
  options?: CompareOptions,
): Promise<Comparison> {
  const [control, { engine, parties, ...settings }] = split(options);
  const prints = [json(reference), json(probe)] as const;
  return call("compare", [...prints, json({ engine, parties }), json(settings)], control);
}

/** What {@link compare} will cost with these options, whatever the prints. */
export async function estimate(options?: CompareOptions): Promise<Estimate> {
  const [control, { engine, parties, ...settings }] = split(options);
  return call("estimate", [json({ engine, parties }), json(settings)], control);
}

/** The parameters that these options come to: the algorithm's defaults, with any changes. */
export async function parametersOf(options?: MatcherOptions & Cancellable): Promise<Parameters> {
  const [control, settings] = split(options);
  return call("parameters", [json(settings)], control);
}
