//! Servers that are killed or stalled in the middle of their work.

use std::{cell::Cell, future::ready, rc::Rc, thread, time::Duration};

use futures::{SinkExt, StreamExt};
use veilprint_server::{Connector, block_on};
use veilprint_session::{Channel, Client, Dialer, Error, Fault, Outcome, Progress};

use super::harness::{Cluster, ENGINES, User, probe, quick, reference, signal};

/// Runs `tick` before each message that the client sends, and after each that it receives.
struct Watched {
    connector: Connector,
    tick: Rc<dyn Fn()>,
}

impl Dialer for Watched {
    async fn dial(&self, url: &str) -> Result<Channel, Error> {
        let wire = self.connector.open(url).await.map_err(|fault| Error::link(url, fault))?;
        let (sending, received) = (self.tick.clone(), self.tick.clone());
        let send = move |message: Vec<u8>| {
            sending();
            ready(Ok::<_, Fault>(message))
        };
        Ok(Channel::new(url, wire.with(send).inspect(move |_| received())))
    }

    async fn token(&self) -> Result<Option<String>, Error> {
        self.connector.token().await
    }
}

/// Enrols `finger` under "a", or verifies it, and does `act` at the operation's message number
/// `moment`. Also returns how many messages there were.
pub fn interrupt(
    user: &User,
    (enrol, finger): (bool, u64),
    moment: usize,
    act: impl Fn() + 'static,
) -> (Result<Option<Outcome>, Error>, usize) {
    let count = Rc::new(Cell::new(None));
    let seen = count.clone();
    let tick = Rc::new(move || {
        if seen.replace(seen.get().map(|count| count + 1)) == Some(moment) {
            act();
        }
    });
    let work = async {
        let dialer = Watched { connector: user.connector.clone(), tick };
        let mut client = Client::connect(dialer, user.urls.clone()).await?;
        count.set(Some(0));
        if enrol {
            return client.enroll("a", &reference(finger), &quick()).await.map(|_| None);
        }
        Ok(Some(client.verify("a", &probe(finger), &quick(), Progress::none()).await?.outcome))
    };
    (block_on(work).unwrap(), count.get().unwrap_or(0))
}

/// Strikes each server with the signal `name` at the given `tenths` of an operation's messages.
fn strike(
    mut cluster: Cluster,
    name: &'static str,
    timeout: Duration,
    enrol: bool,
    tenths: &[usize],
) {
    let (user, mut held, mut failures) = (cluster.user(), 1, 0);
    let mut hasty = user.clone();
    hasty.connector.timeout = timeout;
    user.enroll("a", held).unwrap();
    let (rehearsal, messages) = interrupt(&user, (enrol, held), usize::MAX, || ());
    rehearsal.unwrap();

    for victim in 0..cluster.urls.len() {
        for tenth in tenths {
            let (pid, finger) = (cluster.processes[victim].child.id(), held + u64::from(enrol));
            let (result, _) =
                interrupt(&hasty, (enrol, finger), messages * tenth / 10, move || {
                    signal(pid, name)
                });
            match &result {
                Ok(outcome) => assert!(outcome.iter().all(|o| *o == user.expected(held, held))),
                Err(error) => {
                    let names = [cluster.urls[victim].clone(), format!("server {}", victim + 1)];
                    let named = names.iter().any(|name| error.to_string().contains(name));
                    assert!(named, "{name} of server {victim} at {tenth}: {error}");
                    failures += 1;
                }
            }
            match name {
                "STOP" => signal(pid, "CONT"),
                _ => cluster.restart(victim),
            }

            // An enrolment that was acknowledged is there. One that was not is there whole, or
            // else the earlier one is.
            let outcome = user.verify("a", finger).unwrap().outcome;
            if result.is_ok() || outcome != user.expected(held, finger) {
                assert_eq!(outcome, user.expected(finger, finger), "server {victim} at {tenth}");
            }
            held = finger;
            user.enroll("a", held).unwrap();
        }
    }
    assert!(failures >= cluster.urls.len(), "the faults came too late to matter");
}

#[test]
fn a_server_that_is_killed_is_named_and_loses_nothing() {
    for (engine, enrol) in ENGINES.into_iter().flat_map(|engine| [(engine, true), (engine, false)])
    {
        let cluster = Cluster::new(engine).with("limits", "attempts_per_id = 0").start();
        strike(cluster, "KILL", Duration::from_secs(30), enrol, &[0, 5, 8]);
    }
}

#[test]
fn a_server_that_stalls_is_named_and_loses_nothing() {
    // These mostly wait, so they do so together.
    thread::scope(|scope| {
        for (engine, enrol) in
            ENGINES.into_iter().flat_map(|engine| [(engine, true), (engine, false)])
        {
            scope.spawn(move || {
                let cluster = Cluster::new(engine).with("limits", "link_seconds = 3").start();
                strike(cluster, "STOP", Duration::from_secs(6), enrol, &[4]);
            });
        }
    });
}

#[test]
fn an_acknowledged_enrolment_survives_the_killing_of_every_server() {
    for engine in ENGINES {
        let mut cluster = Cluster::new(engine).start();
        let user = cluster.user();
        user.enroll("gone", 3).unwrap();
        assert_eq!(user.remove("gone"), Ok(true));
        user.enroll("a", 1).unwrap();
        cluster.processes.clear();
        let _running = cluster.start();
        user.finds("a", 1);
        assert_eq!(user.remove("gone"), Ok(false));
    }
}

#[test]
fn enrolments_at_once_leave_one_of_them_whole() {
    let cluster = Cluster::new("shamir").start();
    let user = &cluster.user();
    let candidates = [1, 2, 3, 4].map(|finger| user.expected(finger, 1));
    for _ in 0..3 {
        thread::scope(|scope| {
            [1, 2, 3, 4].map(|finger| drop(scope.spawn(move || user.enroll("a", finger).unwrap())))
        });
        assert!(candidates.contains(&user.verify("a", 1).unwrap().outcome));
    }
}

#[test]
fn a_client_that_stays_connected_outlasts_a_restart() {
    for engine in ENGINES {
        let mut cluster = Cluster::new(engine).start();
        let user = cluster.user();
        let report = user.session(async |client| {
            client.enroll("a", &reference(1), &quick()).await?;
            cluster.restart(cluster.urls.len() / 2);
            client.verify("a", &probe(1), &quick(), Progress::none()).await
        });
        assert_eq!(report.unwrap().outcome, user.expected(1, 1));
    }
}
