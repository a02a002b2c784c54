//! A store in one SQLite file.

use std::{
    fs::{File, OpenOptions},
    io,
    path::Path,
    sync::{Mutex, MutexGuard, PoisonError},
    thread,
    time::{Duration, Instant},
};

use rusqlite::{
    Connection, ErrorCode, TransactionBehavior, params_from_iter, types::Value as Stored,
};

use super::{Database, Row, Value};
use crate::Error;

/// How long to wait for another process, such as an import, to finish writing.
const BUSY: Duration = Duration::from_secs(10);

/// Every commit reaches the disk, deleted rows are overwritten, and nothing spills elsewhere.
const SETTINGS: &str =
    "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
    PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY";

pub struct Sqlite(Mutex<Connection>);

/// Creates a file that only its owner can read, unless there is one already.
pub fn create_private(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}

/// Repeats an `attempt` while its outcome is `busy`, for up to [`BUSY`]. SQLite itself does not wait
/// where a new file gets its log, nor where a checkpoint meets another.
fn patiently<T>(attempt: impl Fn() -> T, busy: impl Fn(&T) -> bool) -> T {
    let start = Instant::now();
    loop {
        let outcome = attempt();
        if !busy(&outcome) || start.elapsed() >= BUSY {
            return outcome;
        }
        thread::sleep(Duration::from_millis(5));
    }
}

impl Sqlite {
    pub fn open(path: &Path) -> Result<Sqlite, Error> {
        let created = path.parent().map_or(Ok(()), std::fs::create_dir_all);
        created.map_err(|error| Error::file(path, format!("cannot create its folder: {error}")))?;
        match create_private(path).map(drop) {
            Err(error) if !path.exists() => return Err(Error::file(path, error)),
            _ => {}
        }
        let open = || {
            let connection = Connection::open(path)?;
            connection.busy_timeout(BUSY)?;
            connection.execute_batch(SETTINGS).map(|()| connection)
        };
        let locked =
            |error: &rusqlite::Error| error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy);
        let opened = patiently(open, |opened| opened.as_ref().is_err_and(locked));
        Ok(Sqlite(Mutex::new(opened.map_err(|error| Error::file(path, error))?)))
    }

    fn with<T>(
        &self,
        work: impl FnOnce(MutexGuard<Connection>) -> rusqlite::Result<T>,
    ) -> Result<T, String> {
        work(self.0.lock().unwrap_or_else(PoisonError::into_inner))
            .map_err(|error| error.to_string())
    }
}

impl Database for Sqlite {
    fn query(&self, sql: &str, parameters: Row) -> Result<Vec<Row>, String> {
        let parameters = parameters.into_iter().map(|value| match value {
            Value::Integer(integer) => Stored::Integer(integer),
            Value::Text(text) => Stored::Text(text),
            Value::Bytes(bytes) => Stored::Blob(bytes),
            Value::Null => Stored::Null,
        });
        let read = |stored| match stored {
            Stored::Integer(integer) => Value::Integer(integer),
            Stored::Text(text) => Value::Text(text),
            Stored::Blob(bytes) => Value::Bytes(bytes),
            Stored::Null | Stored::Real(_) => Value::Null,
        };
        self.with(|connection| {
            let mut statement = connection.prepare_cached(&sql.replace('$', "?"))?;
            let columns = statement.column_count();
            let row = |row: &rusqlite::Row| (0..columns).map(|at| row.get(at).map(read)).collect();
            statement.query_map(params_from_iter(parameters), row)?.collect()
        })
    }

    fn script(&self, sql: &str) -> Result<(), String> {
        self.with(|mut connection| {
            let transaction =
                connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            transaction.execute_batch(sql)?;
            transaction.commit()
        })
    }

    /// Moves the overwritten pages into the file, and empties the log that held the old ones.
    fn scrub(&self) -> Result<(), String> {
        let checkpoint = || {
            let row = self.query("PRAGMA wal_checkpoint(TRUNCATE)", Vec::new())?.concat();
            Ok::<_, String>(matches!(row[..], [Value::Integer(0), ..]))
        };
        if patiently(checkpoint, |done| *done == Ok(false))? {
            return Ok(());
        }
        Err("another process is reading it, so deleted rows cannot be wiped yet".into())
    }
}
