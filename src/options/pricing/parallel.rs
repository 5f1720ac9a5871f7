//! Work on rayon's current pool. A lone item does not start it.

use rayon::prelude::*;

/// Cheap rows go to the threads in jobs of these sizes: enough to fill the lanes, few enough to stay in the cache.
const LEAST_JOB: usize = 64;
const LARGEST_JOB: usize = 1024;

pub(super) fn map<'a, T: Sync, U: Send>(
    items: &'a [T],
    function: impl Fn(&'a T) -> U + Send + Sync,
) -> Vec<U> {
    if items.len() <= 1 {
        items.iter().map(function).collect()
    } else {
        items.par_iter().map(function).collect()
    }
}

/// `quick` answers what it can, a job at a time. `thorough` then gets all the other items together.
pub(super) fn quick_then_thorough<'a, T: Sync, U: Send>(
    items: &'a [T],
    quick: impl Fn(&'a [T]) -> Vec<Option<U>> + Send + Sync,
    thorough: impl FnOnce(&[&'a T]) -> Vec<U>,
) -> Vec<U> {
    let threads = if items.len() <= LEAST_JOB { 1 } else { rayon::current_num_threads() };
    let jobs: Vec<&[T]> = items.chunks(items.len().div_ceil(threads).clamp(LEAST_JOB, LARGEST_JOB)).collect();
    let answers = map(&jobs, |job| quick(job));
    let left = answers.iter().flatten().zip(items).filter(|(answer, _)| answer.is_none());
    let mut rest = thorough(&left.map(|(_, item)| item).collect::<Vec<_>>()).into_iter();
    let mut all = Vec::with_capacity(items.len());
    all.extend(answers.into_iter().flatten().filter_map(|answer| answer.or_else(|| rest.next())));
    all
}
