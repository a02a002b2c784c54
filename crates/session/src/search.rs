//! The steps of a gallery search, which are the same for every party of every engine.

use veilprint_circuit::engine::Party;
use veilprint_protocols::search::Search;

use crate::Error;

/// One party's side of a search in progress.
pub(crate) struct Searcher<'a, P: Party> {
    search: Search,
    /// This party's input to a program that takes none.
    nothing: P::Input<'a>,
    /// The best candidate so far, or no secrets before the first.
    best: Vec<P::Secret>,
}

impl<'a, P: Party> Searcher<'a, P> {
    pub fn new(search: Search, nothing: P::Input<'a>) -> Self {
        Searcher { search, nothing, best: Vec::new() }
    }

    /// Compares a tile of `entries`, whose [`Search::ids`] are `ids`.
    pub async fn consider(
        &mut self,
        party: &mut P,
        entries: &[P::Input<'_>],
        ids: P::Input<'_>,
    ) -> Result<(), Error> {
        let scores = party.run(self.search.scores(), entries, Vec::new()).await?;
        let candidate = party.run(&self.search.best(entries.len()), &[ids], scores).await?;
        self.merge(party, candidate).await
    }

    /// Takes in the best candidate of some later entries.
    pub async fn merge(&mut self, party: &mut P, candidate: Vec<P::Secret>) -> Result<(), Error> {
        let first = self.best.is_empty();
        self.best.extend(candidate);
        if !first {
            let both = std::mem::take(&mut self.best);
            self.best = party.run(&self.search.merge(), &[self.nothing], both).await?;
        }
        Ok(())
    }

    pub fn into_best(self) -> Vec<P::Secret> {
        self.best
    }

    /// The secrets that may be opened.
    pub async fn verdict(self, party: &mut P) -> Result<Vec<P::Secret>, Error> {
        Ok(party.run(&self.search.verdict(), &[self.nothing], self.best).await?)
    }
}

/// Shares `tiles` out in order among at most so many `threads`.
pub(crate) fn portions<T>(tiles: &[T], threads: usize) -> std::slice::Chunks<'_, T> {
    tiles.chunks(tiles.len().div_ceil(threads))
}
