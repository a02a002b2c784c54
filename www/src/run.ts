// The comparison itself: against the real servers if there are any, else all in this page.

import {
  type CompareOptions,
  type Comparison,
  compare,
  connect,
  type Engine,
  type Template,
} from "veilprint";

/** The addresses of each engine's servers. */
export type Servers = Partial<Record<Engine, string[]>>;

/** The servers that `npm start` runs. As static files, the page has none. */
export async function findServers(): Promise<Servers> {
  try {
    return await (await fetch("servers.json")).json();
  } catch {
    return {};
  }
}

/** Enrols the reference under a new id, verifies the probe against it, and removes it again. */
export async function run(
  reference: Template,
  probe: Template,
  urls: string[] | undefined,
  { engine, ...options }: CompareOptions,
): Promise<Comparison> {
  if (!urls) return compare(reference, probe, { engine, ...options });
  const { algorithm, maxMinutiae, signal } = options;
  const id = `demo-${crypto.randomUUID()}`;
  const client = await connect(urls, { signal });
  try {
    await client.enroll(id, reference, { algorithm, maxMinutiae, signal });
    return await client.verify(id, probe, options);
  } finally {
    // The result need not wait for this, and a server that has stopped cannot be helped.
    client
      .remove(id)
      .catch(() => {})
      .finally(() => client.close());
  }
}
