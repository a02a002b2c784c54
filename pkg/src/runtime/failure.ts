// Errors as plain data, which is how they leave wasm and cross between threads.

/** The content of a `VeilprintError`. */
export interface Failure {
  code: string;
  message: string;
}

/** The words of anything thrown. */
export function messageOf(thrown: unknown): string {
  return String((thrown as Partial<Error> | undefined)?.message ?? thrown);
}

/** Keeps a failure as it is. Anything else that an operation throws is a fault of ours. */
export function toFailure(thrown: unknown): Failure {
  const { code, message } = (thrown ?? {}) as Partial<Failure>;
  if (typeof code === "string" && typeof message === "string") return { code, message };
  return { code: "internal", message: `veilprint failed (${messageOf(thrown)}); please report it` };
}

/** The failure to load one of the package's files. */
export function loadFailure(url: string, cause: unknown): Failure {
  const message =
    `cannot load ${url} (${messageOf(cause)}). Check the connection and the ` +
    "Content-Security-Policy; if a bundler left the file behind, serve the package's " +
    "dist/veilprint/ folder and name it with configure({ assets })";
  return { code: "load-failed", message };
}
