//! Reading prints from files, and the flags that say how.

use std::{fs::File, io::Read, path::Path};

use anyhow::{Context, Result};
use clap::Args;
use veilprint_extract::Print;
use veilprint_template::{Format, MAX_FILE_BYTES, ReadOptions};

/// What the user knows that a file may not say.
#[derive(Args)]
pub struct ReadFlags {
    /// The scan's true resolution [default: the file's, or else 500]
    #[arg(long, value_name = "N")]
    dpi: Option<f64>,
    /// The format, for the few that cannot be recognised
    #[arg(long)]
    format: Option<Format>,
    /// Which of a file's impressions to take, from 0 [default: the first with minutiae]
    #[arg(long, value_name = "N")]
    view: Option<usize>,
    /// Take an image's minutiae as NBIS mindtct finds them, without restoring its ridges
    #[arg(long)]
    no_enhance: bool,
}

impl ReadFlags {
    /// Reads a template or an image. An error begins with the file's name.
    pub fn read(&self, path: &Path) -> Result<Print> {
        self.read_unnamed(path).with_context(|| path.display().to_string())
    }

    /// As [`read`](Self::read), for a caller that names the file itself.
    pub fn read_unnamed(&self, path: &Path) -> Result<Print> {
        // One byte too many is enough for the reader to refuse a file that has no end.
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        let options = ReadOptions { dpi: self.dpi, format: self.format, view: self.view };
        Ok(veilprint_extract::read(&bytes, &options, !self.no_enhance)?)
    }
}
