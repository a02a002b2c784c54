// The toolchain for WebAssembly. Every wasm command goes through here, so that all share one
// profile and one set of flags, and nothing is compiled twice.

import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { aptInstall, needRust } from "./setup.js";
import { attempt, fail, output, root, run, say, targetDir, toolsDir } from "./shell.js";

const TARGET = "wasm32-unknown-unknown";
const PROFILE = "wasm";
const wasmTargetDir = join(targetDir, "wasm32");

/** Where `cargoWasm("build", …)` leaves its modules. */
export const wasmOutDir = join(wasmTargetDir, TARGET, PROFILE);

/** Runs a cargo subcommand for wasm. @param {string} command @param {string[]} args */
export function cargoWasm(command, args) {
  needRust();
  const cargoHome = process.env.CARGO_HOME ?? join(homedir(), ".cargo");
  const flags = ["-Ctarget-feature=+simd128", `--remap-path-prefix=${cargoHome}=cargo`];
  const env = {
    ...process.env,
    ...compiler(),
    CARGO_TARGET_DIR: wasmTargetDir,
    CARGO_ENCODED_RUSTFLAGS: flags.join("\x1f"),
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUNNER: bindgenTool("wasm-bindgen-test-runner"),
  };
  run("cargo", [command, "--target", TARGET, "--profile", PROFILE, ...args], { env });
}

/** The path of a wasm-bindgen program, in the version of `Cargo.lock`. @param {string} name */
export function bindgenTool(name) {
  const lock = readFileSync(join(root, "Cargo.lock"), "utf8");
  const version = /name = "wasm-bindgen"\r?\nversion = "(.+)"/.exec(lock)?.[1];
  if (!version) fail("Cargo.lock names no wasm-bindgen; restore it with `git checkout Cargo.lock`");
  const folder = join(toolsDir, `wasm-bindgen-${version}`);
  const path = join(folder, "bin", name);
  if (!existsSync(path)) {
    say(`installing wasm-bindgen ${version} in ${folder}; this happens once`);
    run("cargo", ["install", "wasm-bindgen-cli", "--version", version, "--root", folder]);
  }
  return path;
}

/** The environment that selects a compiler able to build for wasm. */
function compiler() {
  if (hasTarget()) return {};
  if (!hasDebianSource()) {
    if (attempt("rustup", ["target", "add", TARGET], { timeout: 90_000 }) && hasTarget()) return {};
    aptInstall(["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy"]);
  }
  if (!hasDebianSource()) {
    fail(
      `Rust has no ${TARGET} target. Run \`rustup target add ${TARGET}\`, or on Debian 12 ` +
        "`sudo apt-get install rustc-web cargo-web rust-web-src rust-web-clippy`",
    );
  }
  // Debian's compiler builds the standard library from source, but brings no wasm linker.
  const libraries = output("rustc", ["--print", "target-libdir"]) ?? "";
  const linker = join(libraries, "..", "bin", "rust-lld");
  return {
    PATH: `/usr/bin${delimiter}${process.env.PATH}`,
    RUSTC: "/usr/bin/rustc",
    RUSTC_BOOTSTRAP: "1",
    CARGO_UNSTABLE_BUILD_STD: "std,panic_abort",
    ...(existsSync(linker) && { CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: linker }),
  };
}

function hasTarget() {
  return existsSync(output("rustc", ["--print", "target-libdir", "--target", TARGET]) ?? "");
}

function hasDebianSource() {
  const status = output("dpkg-query", ["--status", "rust-web-src"]);
  return status?.includes("Status: install ok installed");
}
