//! A folder of prints named `finger_impression.*`, and the pairs to compare.

use std::{
    path::{Path, PathBuf},
    sync::atomic::{AtomicUsize, Ordering},
};

use rayon::prelude::*;
use veilprint_template::Template;

use crate::{Error, Progress};

/// One file of a [`Dataset`].
pub struct Sample {
    /// The file's name without its extension.
    pub name: String,
    /// The name up to its last underscore.
    pub finger: String,
    /// The print, or why there is none. A file without one stays in the set and never matches, as
    /// leaving it out would flatter the result.
    pub template: Result<Template, String>,
}

/// Two samples to compare, by their places in the dataset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair {
    /// The one whose name sorts first.
    pub reference: usize,
    /// The other.
    pub probe: usize,
    /// Whether both are of one finger.
    pub genuine: bool,
}

/// The prints of one folder, in the order of their names.
pub struct Dataset {
    /// The prints.
    pub samples: Vec<Sample>,
    /// The files that are not named `finger_impression.*`.
    pub ignored: Vec<PathBuf>,
}

/// The files in `folder` that are not hidden, in the order of their names.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let failed = |source| Error::Io { path: folder.into(), source };
    let mut files = Vec::new();
    for entry in folder.read_dir().map_err(failed)? {
        let entry = entry.map_err(failed)?;
        if entry.path().is_file() && !entry.file_name().as_encoded_bytes().starts_with(b".") {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}

impl Dataset {
    /// Passes every file in `folder` through `read`, on every core.
    pub fn load(
        folder: &Path,
        read: &(dyn Fn(&Path) -> Result<Template, String> + Sync),
        progress: Progress,
    ) -> Result<Dataset, Error> {
        let (mut files, mut ignored) = (Vec::new(), Vec::new());
        for path in files_in(folder)? {
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            match name.rsplit_once('_') {
                Some((finger, _)) => files.push((finger.to_owned(), name, path)),
                None => ignored.push(path),
            }
        }
        files.sort();
        let refuse = |problem| Err(Error::Dataset { path: folder.into(), problem });
        if let Some(twins) = files.windows(2).find(|pair| pair[0].1 == pair[1].1) {
            return refuse(format!("two files are named {}; keep one format", twins[0].1));
        }
        let fingers = files.chunk_by(|a, b| a.0 == b.0).count();
        if fingers < 2 || fingers == files.len() {
            let needs = "two fingers or more, and two impressions of at least one";
            return refuse(format!("needs files named finger_impression.*: {needs}"));
        }

        let (done, total) = (AtomicUsize::new(0), files.len());
        let sample = |(finger, name, path): (String, String, PathBuf)| {
            let template = read(&path);
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, total);
            Sample { name, finger, template }
        };
        let samples: Vec<Sample> = files.into_par_iter().map(sample).collect();
        match &samples[0].template {
            Err(cause) if samples.iter().all(|sample| sample.template.is_err()) => {
                refuse(format!("no file holds a print; {}: {cause}", samples[0].name))
            }
            _ => Ok(Dataset { samples, ignored }),
        }
    }

    /// Every pair once. Beyond `max_impostors`, pairs of different fingers are thinned evenly.
    pub fn pairs(&self, max_impostors: Option<usize>) -> Vec<Pair> {
        let count = self.samples.len();
        let all = || {
            (0..count).flat_map(move |reference| {
                (reference + 1..count).map(move |probe| {
                    let genuine = self.samples[reference].finger == self.samples[probe].finger;
                    Pair { reference, probe, genuine }
                })
            })
        };
        let impostors = all().filter(|pair| !pair.genuine).count();
        let wanted = max_impostors.unwrap_or(impostors).clamp(1, impostors);
        let mut credit = 0;
        let mut keep_impostor = || {
            credit += wanted;
            let keep = credit >= impostors;
            credit %= impostors;
            keep
        };
        all().filter(|pair| pair.genuine || keep_impostor()).collect()
    }
}
