//! The choice of engine.

use veilprint_circuit::{Program, Target, engine::Cost};
use veilprint_garbled as garbled;
use veilprint_shamir::{self as shamir, Committee};

use crate::{Error, message::Role};

/// How a comparison is computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// With no privacy, by one party that holds both prints.
    Clear,
    /// By a garbler with the reference and an evaluator with the probe.
    #[default]
    Garbled,
    /// By servers that hold shares of both prints.
    Shamir(Committee),
}

impl Engine {
    /// The engine that users call `name`. Shamir has three servers unless `parties` says more.
    pub fn named(name: &str, parties: Option<usize>) -> Result<Engine, Error> {
        let wrong = |problem| Err(veilprint_protocols::Error::Option(problem).into());
        match (name, parties) {
            ("clear", None) => Ok(Engine::Clear),
            ("garbled", None) => Ok(Engine::Garbled),
            ("shamir", _) => match Committee::new(parties.unwrap_or(3)) {
                Ok(committee) => Ok(Engine::Shamir(committee)),
                Err(error) => wrong(error.to_string()),
            },
            ("clear" | "garbled", _) => wrong("only the shamir engine takes parties".into()),
            _ => wrong(format!("no engine is called {name:?}; choose garbled, shamir or clear")),
        }
    }

    /// The name that users write.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Clear => "clear",
            Engine::Garbled => "garbled",
            Engine::Shamir(_) => "shamir",
        }
    }

    pub(crate) fn of(role: Role) -> Result<Engine, Error> {
        match role {
            Role::Garbler => Ok(Engine::Garbled),
            Role::Shamir { parties, .. } => Engine::named("shamir", Some(parties)),
        }
    }

    pub(crate) fn target(self) -> Target {
        match self {
            Engine::Clear => Target::CLEAR,
            Engine::Garbled => garbled::TARGET,
            Engine::Shamir(committee) => committee.target(),
        }
    }

    pub(crate) fn run_cost(self, program: &Program, batch: usize) -> Cost {
        match self {
            Engine::Clear => {
                Cost { and_gates: program.and_gates() * batch as u64, ..Cost::default() }
            }
            Engine::Garbled => garbled::run_cost(program, batch),
            Engine::Shamir(committee) => shamir::run_cost(committee, program, batch),
        }
    }
}
