// Numbers and errors as people read them.

const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** A number to three digits. */
export function figure(value: number): string {
  return threeDigits.format(value).replace("-", "−");
}

/** A count of bytes, in decimal units. */
export function bytes(count: number): string {
  if (count >= 1e9) return `${figure(count / 1e9)} GB`;
  return count >= 1e6 ? `${figure(count / 1e6)} MB` : `${figure(count / 1e3)} KB`;
}

/** A time, from milliseconds. */
export function duration(ms: number): string {
  return ms >= 1000 ? `${figure(ms / 1000)} s` : `${Math.round(ms)} ms`;
}

/** A text with a capital first letter. */
export function capitalised(text: string): string {
  return text.replace(/^(?!wss?:)./, (letter) => letter.toUpperCase());
}

/** An error's message as a sentence. */
export function sentence(error: unknown): string {
  return `${capitalised(error instanceof Error ? error.message : String(error))}.`;
}
