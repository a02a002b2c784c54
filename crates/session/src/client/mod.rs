//! The client of a garbling server, or of a set of Shamir servers.

mod connection;
mod enrolment;
mod run;

use futures::future::join_all;
use veilprint_circuit::{Owner, engine::Channel};
use veilprint_protocols::{Algorithm, Options, Query};
use veilprint_template::Template;

use self::connection::{Connection, check_urls, unexpected};
use crate::{
    Engine, Enrolled, Error, Progress, Report, codes,
    message::{Reply, Task, check_id},
};

/// How a [`Client`] reaches its servers.
#[expect(async_fn_in_trait, reason = "a client stays on one thread, as a browser needs")]
pub trait Dialer {
    /// Opens a channel to `url`, named for it. The channel must give up on a silent server.
    async fn dial(&self, url: &str) -> Result<Channel, Error>;

    /// The token to show the servers. It is asked for at each connection, so it can be renewed.
    async fn token(&self) -> Result<Option<String>, Error>;
}

/// A client that runs one operation at a time.
///
/// An operation that fails or is dropped takes the connection with it, and the next one connects
/// again. So does one that finds that a server has hung up in the meantime.
pub struct Client<D> {
    dialer: D,
    urls: Vec<String>,
    engine: Engine,
    /// The connection, while no operation is using it.
    idle: Option<Connection>,
}

impl<D: Dialer> Client<D> {
    /// Connects to one garbling server, or to three or more Shamir servers in any order.
    pub async fn connect(dialer: D, urls: Vec<String>) -> Result<Self, Error> {
        check_urls(&urls)?;
        let connection = Connection::open(&dialer, &urls).await?;
        Ok(Client { dialer, urls, engine: connection.engine(), idle: Some(connection) })
    }

    /// The engine that the servers run.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// Stores `reference` under `id`, in place of any earlier print.
    ///
    /// A garbling server receives the template itself. Shamir servers receive shares of it, as
    /// prepared for the algorithm in `options`, or else for each that the template can serve. At a
    /// size that the servers do not allow for them all, it is prepared for the default algorithm.
    pub async fn enroll(
        &mut self,
        id: &str,
        reference: &Template,
        options: &Options,
    ) -> Result<Enrolled, Error> {
        check_id(id)?;
        let enrolled = self.upload(id, reference, options).await;
        let sized = options.max_minutiae.is_some() && !enrolment::names_matcher(options);
        match enrolled {
            // A policy may allow this size for the default algorithm, and not for all the others.
            Err(error) if sized && error.code() == codes::FORBIDDEN => {
                let default = Options { algorithm: Some(Algorithm::default()), ..options.clone() };
                self.upload(id, reference, &default).await
            }
            enrolled => enrolled,
        }
    }

    /// Compares `probe` with the print under `id`.
    pub async fn verify(
        &mut self,
        id: &str,
        probe: &Template,
        options: &Options,
        progress: Progress,
    ) -> Result<Report, Error> {
        check_id(id)?;
        self.run(Some(id), probe, options.query()?, progress).await
    }

    /// Searches the gallery for the print that matches `probe` best, if any matches.
    pub async fn identify(
        &mut self,
        probe: &Template,
        options: &Options,
        progress: Progress,
    ) -> Result<Report, Error> {
        self.run(None, probe, options.query()?, progress).await
    }

    /// Deletes the print under `id`, and says whether there was one.
    pub async fn remove(&mut self, id: &str) -> Result<bool, Error> {
        check_id(id)?;
        let (mut connection, replies) = self.begin(Task::Remove(id.into())).await?;
        let mut removed = false;
        for (reply, channel) in replies.iter().zip(connection.channels()) {
            let Reply::Done(receipt) = reply else { return Err(unexpected(channel)) };
            removed |= receipt.removed;
        }
        self.idle = Some(connection);
        Ok(removed)
    }

    /// Hangs up.
    pub async fn close(&mut self) {
        if let Some(mut connection) = self.idle.take() {
            join_all(connection.channels().iter_mut().map(Channel::close)).await;
        }
    }

    async fn upload(
        &mut self,
        id: &str,
        reference: &Template,
        options: &Options,
    ) -> Result<Enrolled, Error> {
        let parcel = enrolment::Parcel::new(self.engine, reference, options)?;
        let (mut connection, replies) =
            self.begin(Task::Enroll(id.into(), parcel.upload())).await?;
        let enrolled = parcel.deliver(&mut connection, &replies).await?;
        self.idle = Some(connection);
        Ok(enrolled)
    }

    async fn run(
        &mut self,
        id: Option<&str>,
        probe: &Template,
        query: Query,
        progress: Progress,
    ) -> Result<Report, Error> {
        let probe = query.parameters.prepare(Owner::Probe, probe)?;
        let task = match id {
            Some(id) => Task::Verify(id.into(), query.clone()),
            None => Task::Identify(query.clone()),
        };
        let (mut connection, replies) = self.begin(task).await?;
        let job = run::accept(&mut connection, &replies, &query, id.is_none())?;
        let report = run::run(&mut connection, &job, &probe, &progress).await?;
        self.idle = Some(connection);
        progress.finish();
        Ok(report)
    }

    /// Sends a request, on a new connection if the old one has gone stale.
    async fn begin(&mut self, task: Task) -> Result<(Connection, Vec<Reply>), Error> {
        use codes::{CONNECTION_CLOSED, CONNECTION_FAILED, TOKEN_EXPIRED};
        if let Some(mut connection) = self.idle.take() {
            match connection.ask(task.clone()).await {
                Err(error)
                    if [CONNECTION_CLOSED, CONNECTION_FAILED, TOKEN_EXPIRED]
                        .contains(&error.code()) => {}
                replies => return Ok((connection, replies?)),
            }
        }
        let mut connection = Connection::open(&self.dialer, &self.urls).await?;
        let replies = connection.ask(task).await?;
        Ok((connection, replies))
    }
}
