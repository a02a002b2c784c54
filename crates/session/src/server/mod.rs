//! The server's side of a connection, as a garbler or as one of several Shamir servers.

mod agreement;
mod enrolment;
mod gallery;
mod garbling;
mod host;
mod policy;
mod run;
mod sharing;

use std::sync::Arc;

pub use enrolment::import;
pub use gallery::{Enrolment, Gallery, MemoryGallery, Record, Version};
pub use host::{Host, Operation, Permit, ServerResult};
pub use policy::Policy;
use veilprint_circuit::engine::{self, Channel, Cost, Fault};
use veilprint_garbled::Garbler;
use veilprint_shamir::Committee;

use self::run::Run;
use crate::{
    Engine, Error, Refusal, codes,
    message::{
        Hello, Receipt, Reply, Request, Role, Strands, Task, Upload, check_id, check_protocol,
        decode, read, receive, send,
    },
    strands,
};

/// What all the connections of one server share.
#[derive(Clone)]
pub struct Service {
    /// What the server is.
    pub role: Role,
    /// The name by which the other Shamir servers know this replica of it.
    pub replica: String,
    /// What it allows.
    pub policy: Policy,
    /// How many threads a search may use.
    pub threads: usize,
    /// Its surroundings.
    pub host: Arc<dyn Host>,
}

/// The server's side of an engine, with its channel to the client.
enum Side {
    /// With the most strands that a search may have.
    Garbled(Box<Garbler>, usize),
    Shamir((Committee, usize), Channel),
}

impl Side {
    fn client(&mut self) -> &mut Channel {
        match self {
            Side::Garbled(garbler, _) => garbler.channel(),
            Side::Shamir(_, client) => client,
        }
    }
}

/// One client's connection. It computes on the calling thread, and is over after any error.
pub struct Session {
    service: Arc<Service>,
    permit: Box<dyn Permit>,
    side: Side,
}

impl Session {
    /// Greets a client, or tells it why not.
    pub async fn accept(service: Arc<Service>, mut client: Channel) -> Result<Session, Error> {
        let greeting = async {
            let first = client.receive().await?;
            let hello: Hello = read(&client, &first)?;
            check_protocol(hello.protocol, "the client", "the server")?;
            let permit = service.host.admit(hello.token.as_deref())?;
            let offered = decode(&first).map_or(1, |Strands { strands }| strands);
            let strands = offered.min(service.threads).clamp(1, strands::MOST);
            if service.role == Role::Garbler && strands > 1 {
                send(&mut client, &Strands { strands }).await?;
            }
            send(&mut client, &Reply::Welcome(service.role, service.replica.clone())).await?;
            Ok((permit, strands))
        };
        let (permit, strands) = explain(greeting.await, &mut client).await?;
        let side = match (Engine::of(service.role)?, service.role) {
            (Engine::Shamir(committee), Role::Shamir { party, .. }) => {
                Side::Shamir((committee, party), client)
            }
            _ => Side::Garbled(Box::new(Garbler::new(client)), strands),
        };
        Ok(Session { service, permit, side })
    }

    /// Turns a client away before reading anything, as a full server does.
    pub async fn turn_away(mut client: Channel, refusal: Refusal) {
        let _: Result<(), _> = explain(Err(refusal.into()), &mut client).await;
    }

    /// Waits for the next request. There is none once the client has hung up or stayed idle.
    pub async fn next_request(&mut self) -> Result<Option<Request>, Error> {
        match receive(self.side.client()).await {
            Err(Error::Engine(engine::Error::Link {
                fault: Fault::Closed | Fault::TimedOut,
                ..
            })) => Ok(None),
            request => explain(request, self.side.client()).await.map(Some),
        }
    }

    /// Serves `request`, or tells the client why not. The cost's bytes are those on its link.
    pub async fn answer(&mut self, request: &Request) -> Result<Cost, Error> {
        let earlier = self.side.client().traffic();
        let served = self.serve(request).await;
        let cost = explain(served, self.side.client()).await?;
        Ok(Cost { bytes: self.side.client().traffic() - earlier, ..cost })
    }

    async fn serve(&mut self, request: &Request) -> Result<Cost, Error> {
        let Session { service, permit, side } = self;
        let (task, gallery) = (&request.task, service.host.gallery());
        task.id().map(check_id).transpose()?;
        permit.authorise(task.operation(), task.id())?;

        // Each server deletes for itself, so that a removal never waits for another.
        if let Task::Remove(id) = task {
            let receipt = Receipt { removed: gallery.remove(id)?, ..Receipt::default() };
            send(side.client(), &Reply::Done(receipt)).await?;
            return Ok(Cost::default());
        }
        let mut peers = match side {
            Side::Garbled(..) => Vec::new(),
            Side::Shamir(..) => service.host.link(request.run, &request.replicas).await?,
        };
        let nonce =
            agreement::agree(&mut peers, &service.policy, request, permit.subject()).await?;

        let Task::Enroll(id, upload) = task else {
            let run = Run { service, request, subject: permit.subject(), nonce };
            return match side {
                Side::Garbled(garbler, strands) => garbling::serve(&run, garbler, *strands).await,
                Side::Shamir(seat, client) => sharing::serve(&run, *seat, client, peers).await,
            };
        };
        let records = match (upload, &mut *side) {
            (Upload::Template(blocks), Side::Garbled(garbler, _)) => {
                enrolment::receive_template(garbler.channel(), *blocks).await?
            }
            (Upload::Shares(matchers), Side::Shamir(seat, client)) => {
                enrolment::receive_shares(client, &service.policy, *seat, matchers).await?
            }
            _ => return Err(side.client().violation("its upload is for the other engine").into()),
        };
        enrolment::store(&mut peers, gallery, id, nonce, &records).await?;
        send(side.client(), &Reply::Done(Receipt::default())).await?;
        Ok(Cost::default())
    }
}

/// Passes `result` on. If it is an error, tells the client and hangs up first.
async fn explain<T>(result: Result<T, Error>, client: &mut Channel) -> Result<T, Error> {
    if let Err(error) = &result {
        let code = match error {
            Error::Engine(engine::Error::Link { peer, .. }) if peer != client.peer() => {
                codes::SERVER_UNREACHABLE
            }
            _ => error.code(),
        };
        // A client that cannot be told has gone already.
        let _ = send(client, &Reply::Refused(Refusal::new(code, error.to_string()))).await;
        client.close().await;
    }
    result
}
