//! Loops that use every thread with the `threads` feature, and one thread without it.

#[cfg(feature = "threads")]
use rayon::prelude::*;

/// Calls `work` with the index and items of each run of `size` items.
pub(crate) fn for_chunks<T: Send>(
    items: &mut [T],
    size: usize,
    work: impl Fn(usize, &mut [T]) + Send + Sync,
) {
    let work = |(index, chunk)| work(index, chunk);
    #[cfg(feature = "threads")]
    items.par_chunks_mut(size).enumerate().for_each(work);
    #[cfg(not(feature = "threads"))]
    items.chunks_mut(size).enumerate().for_each(work);
}

/// Runs `work` on a pool thread, so that the loops inside it need not wake the pool one by one.
pub(crate) fn in_pool<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    #[cfg(feature = "threads")]
    return rayon::scope(|_| work());
    #[cfg(not(feature = "threads"))]
    work()
}

/// The result of `work` for each item, in order.
pub(crate) fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Send + Sync) -> Vec<R> {
    let mut results = Vec::new();
    results.resize_with(items.len(), || None);
    let size = items.len() / 256 + 1;
    for_chunks(&mut results, size, |task, slots| {
        slots
            .iter_mut()
            .zip(&items[task * size..])
            .for_each(|(slot, item)| *slot = Some(work(item)));
    });
    results.into_iter().flatten().collect()
}
