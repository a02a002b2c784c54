//! The list of matchers.

use std::{fmt, ops::Deref, str::FromStr};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use veilprint_circuit::Owner;
use veilprint_template::Template;

use crate::{Error, Matcher, Prepared};

macro_rules! matchers {
    ($($(#[$doc:meta])* $variant:ident = $name:literal, $type:ty;)+) => {
        /// A matcher, by name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Algorithm {
            $($(#[$doc])* #[serde(rename = $name)] $variant,)+
        }

        /// A matcher with its public parameters.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(tag = "algorithm")]
        pub enum Parameters {
            $($(#[$doc])* #[serde(rename = $name)] $variant($type),)+
        }

        impl Algorithm {
            /// Every algorithm, the default first.
            pub const ALL: &[Algorithm] = &[$(Algorithm::$variant),+];

            /// The name that users write.
            pub fn name(self) -> &'static str {
                match self { $(Algorithm::$variant => $name,)+ }
            }

            /// The built-in calibrations, one on each line, as `veilprint calibrate` prints them.
            pub(crate) fn calibrations(self) -> &'static str {
                match self {
                    $(Algorithm::$variant => include_str!(concat!("../calibrations/", $name, ".jsonl")),)+
                }
            }

            /// The default parameters.
            pub fn parameters(self) -> Parameters {
                match self { $(Algorithm::$variant => Parameters::$variant(<$type>::default()),)+ }
            }
        }

        impl Parameters {
            /// Which matcher these are for.
            pub fn algorithm(&self) -> Algorithm {
                match self { $(Parameters::$variant(_) => Algorithm::$variant,)+ }
            }
        }

        impl Deref for Parameters {
            type Target = dyn Matcher;

            fn deref(&self) -> &(dyn Matcher + 'static) {
                match self { $(Parameters::$variant(matcher) => matcher,)+ }
            }
        }
    };
}

matchers! {
    /// Local descriptors propose pairs of minutiae, and geometry confirms them. The most accurate.
    Guided = "guided", crate::guided::Guided;
    /// The paper's SpectralFR: correlates minutiae spectra, and finds the rotation only.
    Spectral = "spectral", crate::spectral::Spectral;
    /// The paper's GeomTransFR: counts matching minutiae under every alignment of one pair.
    Geometric = "geometric", crate::geometric::Geometric;
    /// The paper's HighCurvatureFR: aligns by high-curvature points, which only an image yields.
    Curvature = "curvature", crate::curvature::Curvature;
}

impl Default for Algorithm {
    fn default() -> Algorithm {
        Algorithm::ALL[0]
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Algorithm, Error> {
        Algorithm::ALL.iter().copied().find(|algorithm| algorithm.name() == name).ok_or_else(|| {
            let names: Vec<&str> = Algorithm::ALL.iter().map(|known| known.name()).collect();
            Error::Option(format!("no algorithm is called {name:?}; choose {}", names.join(", ")))
        })
    }
}

impl Parameters {
    /// These parameters with some replaced, each under the name that users write.
    pub fn with(&self, changes: &Map<String, Value>) -> Result<Parameters, Error> {
        let algorithm = self.algorithm();
        let mut changed = self.clone();
        for (name, value) in changes {
            let mut fields = changed.fields();
            if fields.insert(name.clone(), value.clone()).is_none() {
                let names = Vec::from_iter(self.fields().into_iter().map(|field| field.0));
                let names = names.join(", ");
                let problem = format!("{algorithm} has no parameter {name:?}; it has {names}");
                return Err(Error::Option(problem));
            }
            fields.insert("algorithm".into(), algorithm.name().into());
            changed = serde_json::from_value(fields.into())
                .map_err(|error| Error::Option(format!("{algorithm} parameter {name}: {error}")))?;
        }
        changed.check()?;
        Ok(changed)
    }

    /// Each parameter, under the name that users write.
    pub fn fields(&self) -> Map<String, Value> {
        let Ok(Value::Object(mut fields)) = serde_json::to_value(self) else {
            unreachable!("parameters are structs of plain data");
        };
        fields.remove("algorithm");
        fields
    }

    /// Checks `template`, and turns it into `owner`'s input.
    pub fn prepare(&self, owner: Owner, template: &Template) -> Result<Prepared, Error> {
        template.validate()?;
        Matcher::prepare(&**self, owner, template)
    }
}
