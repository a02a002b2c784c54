// What the programs in bench/programs share. Each is a process of its own, so that its CPU time
// and memory are its own, and so that its failure ends nothing else.

/**
 * Prints, as JSON, what `work` makes of the JSON argument.
 * @param {(input: any) => Promise<unknown>} work
 */
export async function answer(work) {
  try {
    console.log(JSON.stringify(await work(JSON.parse(process.argv[2] ?? ""))));
    process.exit(0);
  } catch (error) {
    console.error(error instanceof Error ? error.message.split("\n")[0] : error);
    process.exit(1);
  }
}
