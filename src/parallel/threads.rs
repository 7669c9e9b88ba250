//! The threads of one rank.

use crate::{Error, Result};

/// A pool of threads.
pub struct Threads {
    pool: rayon::ThreadPool,
    warning: Option<String>,
}

impl Threads {
    pub fn new(count: usize) -> Result<Self> {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(count.max(1)).stack_size(8 << 20);
        let pool = builder.build();
        let pool =
            pool.map_err(|why| Error::run(format!("cannot start {count} threads: {why}")))?;
        Ok(Self { pool, warning: None })
    }

    pub(super) fn with_warning(self, warning: Option<String>) -> Self {
        Self { warning, ..self }
    }

    pub fn count(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// Set if some rank's threads have too few cores.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// Runs `work` on one of the threads. Forks from there cost a twentieth of those from outside,
    /// so a whole run belongs in one call.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }
}

/// Does `work` on every item, shared among the threads of the pool that the caller is in.
/// The first item stays with the caller, and nothing is allocated.
pub fn for_each<T: Send>(items: &mut [T], work: impl Fn(&mut T) + Sync) {
    split(items, &work);
}

fn split<T: Send>(items: &mut [T], work: &(impl Fn(&mut T) + Sync)) {
    match items {
        [] => {}
        [item] => work(item),
        _ => {
            let (front, back) = items.split_at_mut(items.len() / 2);
            rayon::join(|| split(front, work), || split(back, work));
        }
    }
}
