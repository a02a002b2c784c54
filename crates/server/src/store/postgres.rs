//! A store in PostgreSQL, through a small pool of connections that a thread of its own drives.

use std::{
    error::Error as _,
    path::Path,
    sync::{Arc, mpsc},
    time::Duration,
};

use tokio::{
    runtime::Handle,
    sync::{Mutex, Semaphore, oneshot},
    task::AbortHandle,
    time::timeout,
};
use tokio_postgres::{
    Client, Config,
    types::{ToSql, Type},
};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{Database, Row, Value};
use crate::{Error, block_on, net::tls};

/// The most connections that one server opens.
const CONNECTIONS: usize = 8;

/// How long a statement may take, with the wait for a connection.
const PATIENCE: Duration = Duration::from_secs(15);

/// A commit must reach the disk before it is acknowledged. Stricter settings stay as they are.
const DURABLE: &str = "SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off'";

pub struct Postgres {
    pool: Arc<Pool>,
    runtime: Handle,
    /// Dropping this ends the thread.
    _running: oneshot::Sender<()>,
}

struct Pool {
    config: Config,
    tls: MakeRustlsConnect,
    permits: Semaphore,
    idle: Mutex<Vec<Connection>>,
}

struct Connection {
    client: Client,
    driver: AbortHandle,
}

impl Drop for Connection {
    /// The driver would otherwise wait for ever on a statement that timed out.
    fn drop(&mut self) {
        self.driver.abort();
    }
}

impl Postgres {
    pub fn open(url: &str, ca: Option<&Path>) -> Result<Postgres, Error> {
        // The driver knows no `verify-full`, which is what `require` amounts to with rustls.
        let parsed = url.replace("sslmode=verify-full", "sslmode=require").parse::<Config>();
        let form = "write postgres://USER:PASSWORD@HOST/DATABASE?sslmode=require";
        let mut config =
            parsed.map_err(|_| Error::Store(format!("its URL is malformed; {form}")))?;
        if let (None, Ok(password)) = (config.get_password(), std::env::var("PGPASSWORD")) {
            config.password(password);
        }
        let tls = MakeRustlsConnect::new(tls::trusting(ca)?);
        let pool =
            Pool { config, tls, permits: Semaphore::new(CONNECTIONS), idle: Mutex::default() };

        let ((running, ended), (started, runtime)) = (oneshot::channel(), mpsc::channel());
        std::thread::Builder::new().name("postgres".into()).spawn(|| {
            block_on(async move {
                let _ = started.send(Handle::current());
                let _ = ended.await;
            })
        })?;
        let runtime =
            runtime.recv().map_err(|_| Error::Store("its thread did not start".into()))?;
        Ok(Postgres { pool: Arc::new(pool), runtime, _running: running })
    }

    fn run(&self, sql: &str, parameters: Option<Row>) -> Result<Vec<Row>, String> {
        let (pool, sql, (finish, finished)) = (self.pool.clone(), sql.to_owned(), mpsc::channel());
        self.runtime.spawn(async move {
            let _ = finish.send(timeout(PATIENCE, pool.run(&sql, parameters)).await);
        });
        let Ok(Ok(result)) = finished.recv() else {
            return Err("PostgreSQL did not answer in time".into());
        };
        // A database error's detail may quote a row.
        result.map_err(|error| match (error.as_db_error(), error.source()) {
            (Some(error), _) => format!("PostgreSQL says: {}", error.message()),
            (None, Some(cause)) => format!("PostgreSQL: {error}: {cause}"),
            (None, None) => format!("PostgreSQL: {error}"),
        })
    }
}

impl Pool {
    /// Runs a statement with its parameters, or a script with none.
    async fn run(
        &self,
        sql: &str,
        parameters: Option<Row>,
    ) -> Result<Vec<Row>, tokio_postgres::Error> {
        let _permit = self.permits.acquire().await;
        let connection = self.connection().await?;
        let rows = match &parameters {
            Some(values) => {
                connection
                    .client
                    .query_typed(sql, &Vec::from_iter(values.iter().map(typed)))
                    .await?
            }
            None => connection.client.batch_execute(sql).await.map(|()| Vec::new())?,
        };
        self.idle.lock().await.push(connection);
        Ok(rows.iter().map(|row| (0..row.len()).map(|at| read(row, at)).collect()).collect())
    }

    async fn connection(&self) -> Result<Connection, tokio_postgres::Error> {
        let mut idle = self.idle.lock().await;
        idle.retain(|connection| !connection.client.is_closed());
        if let Some(connection) = idle.pop() {
            return Ok(connection);
        }
        drop(idle);
        let (client, driver) = self.config.connect(self.tls.clone()).await?;
        let connection = Connection { client, driver: tokio::spawn(driver).abort_handle() };
        connection.client.batch_execute(DURABLE).await?;
        Ok(connection)
    }
}

fn typed(value: &Value) -> (&(dyn ToSql + Sync), Type) {
    match value {
        Value::Integer(integer) => (integer, Type::INT8),
        Value::Text(text) => (text, Type::TEXT),
        Value::Bytes(bytes) => (bytes, Type::BYTEA),
        Value::Null => (&None::<&str>, Type::TEXT),
    }
}

fn read(row: &tokio_postgres::Row, at: usize) -> Value {
    let value = match *row.columns()[at].type_() {
        Type::INT8 => row.try_get(at).map(Value::Integer),
        Type::BYTEA => row.try_get(at).map(Value::Bytes),
        _ => row.try_get(at).map(Value::Text),
    };
    value.unwrap_or(Value::Null)
}

impl Database for Postgres {
    fn query(&self, sql: &str, parameters: Row) -> Result<Vec<Row>, String> {
        self.run(sql, Some(parameters))
    }

    /// PostgreSQL runs the statements of one message as one transaction.
    fn script(&self, sql: &str) -> Result<(), String> {
        self.run(sql, None).map(drop)
    }

    /// Dead rows are for the operator's vacuuming: rewriting the table would block every replica.
    fn scrub(&self) -> Result<(), String> {
        Ok(())
    }
}
