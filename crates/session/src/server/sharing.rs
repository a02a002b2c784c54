//! A Shamir server's side of a comparison or a search.

use std::{
    rc::Rc,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use futures::{
    StreamExt,
    channel::{mpsc, oneshot},
    future::try_join,
};
use veilprint_circuit::engine::{Channel, Cost, Direction, Party};
use veilprint_shamir::{Committee, Server, Share, Shares, dealt_len};

use super::{
    Host,
    agreement::exchange,
    enrolment::share_set,
    run::{References, Run, Tile, filler, tiles},
};
use crate::{
    Error, Refusal, codes,
    error::refuse,
    job::Job,
    message::{Reply, Request, send},
    search::{Searcher, portions},
};

/// The fewest bytes that a server sends its peers between two reports of progress.
const TICK_BYTES: u64 = 32 * 1024;

pub(super) async fn serve(
    run: &Run<'_>,
    (committee, party): (Committee, usize),
    client: &mut Channel,
    mut peers: Vec<Channel>,
) -> Result<Cost, Error> {
    let (job, references) =
        run.plan(&mut peers, |matcher| share_set(matcher, committee, party)).await?;
    let (program, estimate) = (job.first_program(), job.estimate());
    send(client, &Reply::Accepted(job.terms())).await?;
    let dealt = client.receive_exact(dealt_len(committee, &program.probe, party)).await?;
    let probe = Shares::from_bytes(committee, party, &program.probe, &dealt)
        .map_err(|_| client.violation("its shares are malformed"))?;

    let due = (estimate.cost.bytes - estimate.client_bytes) / committee.parties() as u64;
    let ((ticker, mut ticks), tick) = (mpsc::unbounded(), TICK_BYTES.max(due / 200));
    let worker =
        Arc::new(Worker { committee, party, job, probe, sent: AtomicU64::new(0), tick, ticker });
    let compute = async {
        let mut server = worker.connect(peers).await?;
        let result = match references {
            References::One(data) => {
                let inputs = [(&worker.stored(&data)?, &worker.probe)];
                (server.run(&program, &inputs, Vec::new()).await?, 0)
            }
            References::All(ids) => search(run, &worker, &mut server, &ids).await?,
        };
        worker.ticker.close_channel();
        Ok((server, result))
    };
    // Besides informing the client, this shows it that the servers are alive, and them that it is.
    let report = async {
        let mut sent = 0;
        while ticks.next().await.is_some() {
            sent += tick;
            send(client, &Reply::Progress((1000 * sent / due.max(sent)) as u16)).await?;
        }
        Ok::<_, Error>(())
    };
    let ((mut server, (secrets, skipped)), ()) = try_join(compute, report).await?;

    let job = &worker.job;
    let opened = match job.recipients.server() {
        true => Some(server.open(&secrets[..job.server_secrets()]).await?),
        false => None,
    };
    let output = if job.recipients.client() { server.output(&secrets).await? } else { Vec::new() };
    send(client, &Reply::Done(run.conclude(job, opened, skipped)?)).await?;
    client.send_all(output).await?;
    Ok(estimate.cost)
}

/// Splits the tiles among threads, each with links of its own, and merges their candidates.
/// Returns the secrets of the verdict, and how many entries were passed over.
async fn search(
    run: &Run<'_>,
    worker: &Arc<Worker>,
    server: &mut Server,
    ids: &[String],
) -> Result<(Vec<Share>, usize), Error> {
    let (tiles, ours) = (tiles(&worker.job, ids), run.service.threads);
    let threads = exchange(server.peers(), &ours).await?.into_iter().fold(ours, usize::min);
    let mut portions = portions(&tiles, threads.clamp(1, 256));
    let first = portions.next().unwrap_or_default();
    let spawn = |(portion, number): (&[&[String]], u8)| {
        let tiles = portion.iter().map(|ids| ids.to_vec()).collect();
        // Named after the nonce, the thread's links can be those of no other request.
        let mut request = Request { run: run.nonce, ..run.request.clone() };
        request.run[0] ^= number;
        worker.clone().spawn(run.service.host.clone(), request, tiles)
    };
    let others: Vec<_> = portions.zip(1..=u8::MAX).map(spawn).collect();

    let nothing = Shares::default();
    let mut searcher = Searcher::<Server>::new(worker.job.search(), (&nothing, &nothing));
    let (candidate, mut present) = worker.search(&*run.service.host, server, first).await?;
    searcher.merge(server, candidate).await?;
    for other in others {
        let stopped = |_| Refusal::new(codes::INTERNAL, "a thread of the search did not finish");
        let (candidate, more) = other.await.map_err(stopped)??;
        searcher.merge(server, candidate).await?;
        present += more;
    }
    Ok((searcher.verdict(server).await?, ids.len() - present))
}

/// The best candidate of some tiles, and how many entries they compared.
type Found = Result<(Vec<Share>, usize), Error>;

/// What the threads of one run share.
struct Worker {
    committee: Committee,
    party: usize,
    job: Job,
    probe: Shares,
    /// The bytes sent to peers so far. `ticker` hears of every `tick` of them.
    sent: AtomicU64,
    tick: u64,
    ticker: mpsc::UnboundedSender<()>,
}

impl Worker {
    async fn connect(self: &Arc<Self>, mut peers: Vec<Channel>) -> Result<Server, Error> {
        let worker = self.clone();
        let count = Rc::new(move |direction, message: &[u8]| {
            let bytes = if direction == Direction::Sent { message.len() as u64 } else { 0 };
            let before = worker.sent.fetch_add(bytes, Ordering::Relaxed);
            for _ in before / worker.tick..(before + bytes) / worker.tick {
                let _ = worker.ticker.unbounded_send(());
            }
        });
        peers.iter_mut().for_each(|peer| peer.observe(Some(count.clone())));
        Ok(Server::connect(self.committee, self.party, peers).await?)
    }

    fn stored(&self, data: &[u8]) -> Result<Shares, Error> {
        Shares::from_bytes(self.committee, self.party, &self.job.first_program().reference, data)
            .or_else(|_| refuse(codes::STORAGE, "stored shares are damaged; enrol the print again"))
    }

    fn spawn(
        self: Arc<Self>,
        host: Arc<dyn Host>,
        request: Request,
        tiles: Vec<Vec<String>>,
    ) -> oneshot::Receiver<Found> {
        let (finish, finished) = oneshot::channel();
        let work = move || {
            let search = async {
                let peers = host.link(request.run, &request.replicas).await?;
                self.search(&*host, &mut self.connect(peers).await?, &tiles).await
            };
            host.block_on(Box::pin(async { drop(finish.send(search.await)) }));
        };
        // A thread that cannot start drops `finish`, which the receiver sees.
        let _ = std::thread::Builder::new().spawn(work);
        finished
    }

    async fn search(
        &self,
        host: &dyn Host,
        server: &mut Server,
        tiles: &[impl AsRef<[String]>],
    ) -> Found {
        let Worker { committee, party, ref job, .. } = *self;
        let set = share_set(&job.plan.parameters, committee, party);
        let filler =
            Shares::public(committee, party, &job.first_program().reference, &filler(job))?;
        let nothing = Shares::default();
        let (mut searcher, mut present) =
            (Searcher::<Server>::new(job.search(), (&nothing, &nothing)), 0);
        for ids in tiles {
            if self.ticker.is_closed() {
                return refuse(codes::CONNECTION_CLOSED, "the search was abandoned");
            }
            let read = |data: &[u8]| self.stored(data).map(Some);
            let tile = Tile::load(server.peers(), host.gallery(), ids.as_ref(), &set, read).await?;
            let entries: Vec<_> = tile.inputs(&filler).map(|entry| (entry, &self.probe)).collect();
            let ids = Shares::public(
                committee,
                party,
                &job.search().best(entries.len()).reference,
                &tile.ids(),
            )?;
            searcher.consider(server, &entries, (&ids, &nothing)).await?;
            present += tile.present();
        }
        Ok((searcher.into_best(), present))
    }
}
