// Figures as Markdown.

/** @param {number} value */
export const figure = (value) =>
  value.toLocaleString(
    "en",
    value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 },
  );

/** @param {number} ms */
export const duration = (ms) => (ms < 1000 ? `${figure(ms)} ms` : `${figure(ms / 1000)} s`);

/** @param {number} bytes */
export const size = (bytes) =>
  bytes < 1e6 ? `${figure(bytes / 1e3)} KB` : `${figure(bytes / 1e6)} MB`;

/** @param {number[]} values */
export const median = (values) =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;

/**
 * Why something did not run, on one line. The benchmark goes on, but will end as a failure.
 * @param {unknown} error
 */
export function reasonOf(error) {
  process.exitCode = 1;
  const message = error instanceof Error ? error.message : String(error);
  return `Not measured: ${message.replace(/[\s|]+/g, " ")}`;
}

/** Prints another program's report as it is. @param {string} text */
export function verbatim(text) {
  console.log(`\`\`\`\n${text.trim()}\n\`\`\`\n`);
}

/**
 * A row's first cells, and how to measure the rest.
 * @typedef {[string[], () => Promise<string[]>]} Row
 */

/**
 * Prints each row as soon as it is measured, or else why it is not.
 * @param {string[]} heads @param {Row[]} rows
 */
export async function table(heads, rows) {
  const print = (/** @type {string[]} */ cells) => console.log(`| ${cells.join(" | ")} |`);
  print(heads);
  print(heads.map(() => "---"));
  for (const [labels, cells] of rows) {
    print([...labels, ...(await cells().catch((error) => [reasonOf(error)]))]);
  }
  console.log();
}
