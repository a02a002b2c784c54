//! The two parties, as their callers see them.

use veilprint_circuit::{
    Program,
    engine::{Bits, Channel, Error, Party, Secret},
    program::Column,
};
use zeroize::Zeroizing;

use crate::{
    Labels, Recipients, TARGET,
    hash::Hashes,
    ot::{Transcript, derive},
    plan::OWNERS,
    product::Batch,
    role::{Evaluating, Garbling, Role},
    run::run,
};

const BROKEN: Error =
    Error::Input("an earlier run on this connection failed or was cut short; connect again");

/// One end of a connection.
pub(crate) struct End<R> {
    channel: Channel,
    state: State<R>,
}

enum State<R> {
    New,
    SetUp(Box<Connection<R>>),
    /// Left in place while work is under way, so that it stays if the work fails or is dropped.
    Broken,
}

struct Connection<R> {
    role: R,
    transcript: Transcript,
    runs: u64,
}

impl<R: Role> Connection<R> {
    /// Gives the transfers a new key, and returns hashes with others.
    fn next_run(&mut self) -> Hashes {
        let [first, second] = derive("keys", &[&self.transcript, &self.runs.to_le_bytes()]);
        self.runs += 1;
        self.role.extension().rekey(first.to_bytes());
        Hashes::new(&second.to_bytes())
    }

    /// A connection whose keys follow from a run's number that this one then passes over.
    fn fork(&mut self) -> Result<Connection<R>, Error> {
        let transcript =
            bytemuck::cast(derive("fork", &[&self.transcript, &self.runs.to_le_bytes()]));
        self.runs += 1;
        Ok(Connection { role: self.role.fork()?, transcript, runs: 0 })
    }
}

impl<R: Role> End<R> {
    async fn set_up(&mut self) -> Result<Box<Connection<R>>, Error> {
        let (role, transcript) = R::set_up(&mut self.channel).await?;
        Ok(Box::new(Connection { role, transcript, runs: 0 }))
    }

    async fn fork(&mut self) -> Result<State<R>, Error> {
        let mut connection = match std::mem::replace(&mut self.state, State::Broken) {
            State::New => self.set_up().await?,
            state => state.connection()?,
        };
        let fork = connection.fork()?;
        self.state = State::SetUp(connection);
        Ok(State::SetUp(Box::new(fork)))
    }

    async fn run(
        &mut self,
        program: &Program,
        batch: Batch<'_>,
        carried: Vec<Labels>,
    ) -> Result<Vec<Labels>, Error> {
        let state = std::mem::replace(&mut self.state, State::Broken);
        if program.target != TARGET {
            return Err(Error::Input("the program was traced for another engine than garbled"));
        }
        program.check_run(batch.len(), &carried)?;
        let columns = program.columns(OWNERS[R::CONTRIBUTOR]);
        batch.iter().try_for_each(|input| Column::check(columns, input))?;
        let mut connection = match state {
            State::New if carried.is_empty() => self.set_up().await?,
            state => state.connection()?,
        };
        let hashes = connection.next_run();
        let outputs =
            run(&mut connection.role, &mut self.channel, hashes, program, batch, carried).await?;
        self.state = State::SetUp(connection);
        Ok(outputs)
    }

    async fn open(
        &mut self,
        secrets: &[Labels],
        to: Recipients,
    ) -> Result<Option<Vec<Bits>>, Error> {
        let connection = std::mem::replace(&mut self.state, State::Broken).connection()?;
        let parts: Vec<_> = secrets.iter().map(|secret| &secret.0[..]).collect();
        let labels = Labels(Zeroizing::new(parts.concat()));
        let opened = connection.role.open(&mut self.channel, labels, to).await?;
        self.state = State::SetUp(connection);
        Ok(opened.map(|all| {
            let mut start = 0;
            let part = |secret: &Labels| {
                let mut bits = Bits::with_capacity(secret.lanes());
                bits.extend_from(all.words(), start, secret.lanes());
                start += secret.lanes();
                bits
            };
            secrets.iter().map(part).collect()
        }))
    }
}

#[cfg(feature = "bench")]
impl<R> End<R> {
    /// Prepares to repeat the last run, keys and all, against a recording of the peer.
    pub(crate) fn rewind(&mut self, recording: Channel) {
        self.channel = recording;
        if let State::SetUp(connection) = &mut self.state {
            connection.runs -= 1;
        }
    }
}

impl<R> State<R> {
    fn connection(self) -> Result<Box<Connection<R>>, Error> {
        match self {
            State::SetUp(connection) => Ok(connection),
            State::New => Err(Error::Input("the labels come from no run on this connection")),
            State::Broken => Err(BROKEN),
        }
    }
}

macro_rules! party {
    ($(#[$doc:meta])* $name:ident, $role:ty) => {
        $(#[$doc])*
        ///
        /// Once a run or an opening has failed or been dropped midway, it refuses any other.
        pub struct $name(pub(crate) End<$role>);

        impl $name {
            /// A party that talks over `channel`. Nothing is sent until its first run.
            pub fn new(channel: Channel) -> Self {
                Self(End { channel, state: State::New })
            }

            /// The channel. Between runs and openings, it is free for the caller's own messages.
            pub fn channel(&mut self) -> &mut Channel {
                &mut self.0.channel
            }

            /// Whether the base transfers are done, so that a run does not pay
            /// [`setup_cost`](crate::setup_cost).
            pub fn is_set_up(&self) -> bool {
                matches!(self.0.state, State::SetUp(_))
            }

            /// The makings of a second party, which can run on another thread and channel. Labels
            /// can be carried from either into the other. The peer must fork at the same point.
            ///
            /// Nothing is sent, but for the base transfers if they are still to do.
            pub async fn fork(
                &mut self,
            ) -> Result<impl FnOnce(Channel) -> Self + Send + use<>, Error> {
                let state = self.0.fork().await?;
                Ok(move |channel| Self(End { channel, state }))
            }

            /// Opens `secrets`, and returns their values if this party is among the recipients.
            /// The peer must open its side of the same secrets to the same recipients.
            pub async fn open(
                &mut self,
                secrets: &[Labels],
                to: Recipients,
            ) -> Result<Option<Vec<Bits>>, Error> {
                self.0.open(secrets, to).await
            }
        }

        impl Party for $name {
            type Input<'a> = &'a [Vec<i64>];
            type Secret = Labels;

            async fn run(
                &mut self,
                program: &Program,
                batch: &[Self::Input<'_>],
                carried: Vec<Labels>,
            ) -> Result<Vec<Labels>, Error> {
                self.0.run(program, batch, carried).await
            }
        }
    };
}

party! {
    /// The party that owns the reference, and garbles.
    Garbler, Garbling
}

party! {
    /// The party that owns the probe, and evaluates.
    Evaluator, Evaluating
}
