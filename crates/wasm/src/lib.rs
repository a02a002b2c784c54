//! The WebAssembly surface that the npm package calls.
