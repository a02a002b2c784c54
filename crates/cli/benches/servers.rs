//! What real servers spend, with TLS, tokens and SQLite. It reads `/proc`, so it needs Linux.
//!
//! `cargo bench -p veilprint-cli --bench servers -- [verify] [clients] [search=N]… [garbled=N]… [ALGORITHM]`

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/cli/servers/harness.rs"]
mod harness;

use std::{
    fs,
    sync::Barrier,
    thread,
    time::{Duration, Instant},
};

use harness::{Cluster, ENGINES, User, probe, reference};
use veilprint_session::{Algorithm, Options, Progress};

const CLIENTS: u64 = 50;
const VERIFICATIONS: u32 = 200;

/// The unit of the times in `/proc`.
const TICK: Duration = Duration::from_millis(10);

fn start(engine: &str, algorithm: Algorithm) -> (Cluster, User) {
    let cluster = Cluster::new(engine).with("limits", "attempts_per_id = 1000");
    let cluster = cluster.with("policy", "max_bytes = 0").start();
    let user = User { options: Options::of(algorithm), ..cluster.user() };
    (cluster, user)
}

fn about(cluster: &Cluster, file: &str) -> Vec<String> {
    let read = |pid: u32| fs::read_to_string(format!("/proc/{pid}/{file}")).unwrap();
    cluster.processes.iter().map(|process| read(process.child.id())).collect()
}

/// Each server's user and system time so far.
fn cpu(cluster: &Cluster) -> Vec<Duration> {
    let ticks = |stat: &String| -> u32 {
        let fields = stat.rsplit_once(')').unwrap().1.split_whitespace();
        fields.skip(11).take(2).map(|field| field.parse::<u32>().unwrap()).sum()
    };
    about(cluster, "stat").iter().map(|stat| TICK * ticks(stat)).collect()
}

/// Runs `work`, and prints the most that any server spent on each of its `count` parts.
fn measure(name: &str, cluster: &Cluster, count: u32, work: impl FnOnce()) {
    let (before, started) = (cpu(cluster), Instant::now());
    work();
    let spent = cpu(cluster).into_iter().zip(before).map(|(after, before)| after - before).max();
    let peak = |status: &String| -> u64 {
        status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
    };
    let megabytes = about(cluster, "status").iter().map(peak).max().unwrap() * 1024 / 1_000_000;
    let (each, wall) = (spent.unwrap() / count, started.elapsed());
    println!("{name}: {each:.2?} of CPU each a server, peak {megabytes} MB, {wall:.1?} in all");
}

fn verify(engine: &str, algorithm: Algorithm) {
    let (cluster, user) = start(engine, algorithm);
    user.enroll("a", 1).unwrap();
    user.finds("a", 1);
    let expected = user.expected(1, 1);
    measure(&format!("{VERIFICATIONS} {engine} verifications"), &cluster, VERIFICATIONS, || {
        (0..VERIFICATIONS).for_each(|_| assert_eq!(user.verify("a", 1).unwrap().outcome, expected));
    });
}

/// Every client connects, and then all verify at once: half with the right finger.
fn clients(engine: &str, algorithm: Algorithm) {
    let (cluster, user) = start(engine, algorithm);
    (0..CLIENTS).for_each(|finger| user.enroll(&finger.to_string(), finger).unwrap());
    let connected = Barrier::new(CLIENTS as usize);
    let client = |finger: u64| {
        let (id, shown) = (finger.to_string(), finger + finger % 2);
        let report = user.session(async |client| {
            connected.wait();
            client.verify(&id, &probe(shown), &user.options, Progress::none()).await
        });
        assert_eq!(report.unwrap().outcome, user.expected(finger, shown));
    };
    measure(
        &format!("{CLIENTS} {engine} clients at once, all right"),
        &cluster,
        CLIENTS as u32,
        || {
            thread::scope(|scope| {
                (0..CLIENTS).for_each(|finger| drop(scope.spawn(move || client(finger))))
            });
        },
    );
}

fn search(engine: &str, entries: u32, algorithm: Algorithm) {
    let (cluster, user) = start(engine, algorithm);
    let enrol = |share: u64| {
        user.session(async |client| {
            for finger in (share..entries.into()).step_by(4) {
                client.enroll(&finger.to_string(), &reference(finger), &user.options).await?;
            }
            Ok(())
        })
    };
    measure(&format!("{entries} {engine} enrolments"), &cluster, entries, || {
        thread::scope(|scope| {
            (0..4).for_each(|share| drop(scope.spawn(move || enrol(share).unwrap())))
        });
    });
    let user = User { options: user.options, ..cluster.user() };
    measure(&format!("{engine} search of {entries} entries"), &cluster, entries, || {
        let found = user.identify(1).unwrap();
        assert_eq!(
            (found.outcome.id.as_deref(), found.searched),
            (Some("1"), Some(entries as usize))
        );
        assert_eq!(found.outcome.score, user.expected(1, 1).score);
    });
}

fn main() {
    let mut words = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    let named = words.last().and_then(|word| word.parse::<Algorithm>().ok());
    let algorithm = named.inspect(|_| drop(words.pop())).unwrap_or_default();
    if words.is_empty() {
        words = ["verify", "clients", "garbled=200", "search=1000", "search=10000"]
            .map(String::from)
            .into();
    }
    println!("{algorithm}");
    for word in words {
        let size = |prefix| word.strip_prefix(prefix).and_then(|entries| entries.parse().ok());
        match (word.as_str(), size("search="), size("garbled=")) {
            ("verify", ..) => ENGINES.iter().for_each(|engine| verify(engine, algorithm)),
            ("clients", ..) => ENGINES.iter().for_each(|engine| clients(engine, algorithm)),
            (_, Some(entries), _) => search("shamir", entries, algorithm),
            (_, _, Some(entries)) => search("garbled", entries, algorithm),
            _ => panic!("{word:?} is not verify, clients, search=N or garbled=N"),
        }
    }
}
