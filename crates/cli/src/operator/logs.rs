//! The servers' logs.

use tracing_subscriber::filter::LevelFilter;

/// Writes logs of `level` and above to standard error, as a line of JSON each.
///
/// The `log` crate stays unconnected on purpose: through it, the WebSocket and database libraries
/// would record whole messages and rows.
pub fn log_from(level: LevelFilter) {
    let logs = tracing_subscriber::fmt().json().flatten_event(true).with_target(false);
    logs.with_max_level(level).log_internal_errors(false).with_writer(std::io::stderr).init();
}
