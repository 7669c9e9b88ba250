//! The wall clock and signals: when to flush, when to checkpoint, and when to stop.

use super::Options;
use crate::case::Case;
use crate::parallel::World;
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};
use signal_hook::flag;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

/// Ranks compare their clocks about this often, in seconds. Each step would be too dear in 1D.
const LOOK_EVERY: f64 = 0.02;
const CHECKPOINT_EVERY: Duration = Duration::from_secs(15 * 60);
/// Flushes come no more often than this, in seconds, and take at most this part of the time.
const FLUSH_EVERY: f64 = 2.0;
const FLUSH_SHARE: f64 = 0.03;

static SIGNALLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on USR1, TERM and INT stop a run at a checkpoint. A second INT ends it at once.
pub fn catch_signals() {
    let interrupted = Arc::new(AtomicBool::new(false));
    let register = || {
        flag::register_conditional_default(SIGINT, interrupted.clone())?;
        flag::register(SIGINT, interrupted.clone())?;
        let stop_on = |signal| flag::register(signal, SIGNALLED.clone()).map(drop);
        [SIGUSR1, SIGTERM, SIGINT].into_iter().try_for_each(stop_on)
    };
    register().expect("these signals can be caught");
}

/// What to do between two steps. A later one serves for those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chore {
    Nothing,
    Flush,
    Checkpoint,
    Stop,
}

/// All times are in seconds since the run began, by this rank's clock.
pub struct Watch {
    began: Instant,
    limit: f64,
    checkpoint_every: f64,
    next_flush: f64,
    next_checkpoint: f64,
    checkpoint_takes: f64,
    last_look: f64,
    steps_since_look: u64,
    steps_between_looks: u64,
}

impl Watch {
    /// To be made just before the first step.
    pub fn new(case: &Case, options: &Options, began: Instant) -> Self {
        let now = began.elapsed().as_secs_f64();
        let checkpoint_every =
            case.output.checkpoint_every.unwrap_or(CHECKPOINT_EVERY).as_secs_f64();
        Self {
            began,
            limit: options.max_wall_time.map_or(f64::INFINITY, |limit| limit.as_secs_f64()),
            checkpoint_every,
            next_flush: now + FLUSH_EVERY,
            next_checkpoint: now + checkpoint_every,
            // Setting up has written or read as much, which is the best guess until one is timed.
            checkpoint_takes: now,
            last_look: now,
            steps_since_look: 0,
            steps_between_looks: 1,
        }
    }

    /// Counts a step, and says whether it is time to look. The same on all ranks.
    pub fn tick(&mut self) -> bool {
        self.steps_since_look += 1;
        self.steps_since_look >= self.steps_between_looks
    }

    /// Collective. The weightiest chore that any rank finds due.
    pub fn look(&mut self, world: World) -> Chore {
        let now = self.now();
        let since = now - self.last_look;
        let is_late = now + 2.0 * (since.max(LOOK_EVERY) + self.checkpoint_takes) >= self.limit;
        let chores = [
            (Chore::Nothing, true),
            (Chore::Flush, now >= self.next_flush),
            (Chore::Checkpoint, now >= self.next_checkpoint),
            (Chore::Stop, is_late || SIGNALLED.load(Ordering::Relaxed)),
        ];
        let due = chores.iter().rposition(|&(_, is_due)| is_due).unwrap_or(0);
        let mut worst = [due as f64, since / self.steps_since_look.max(1) as f64];
        world.max(&mut worst);
        let [due, step_takes] = worst;
        let steps = (LOOK_EVERY / step_takes) as u64;
        self.steps_between_looks = steps.clamp(1, 2 * self.steps_between_looks);
        (self.last_look, self.steps_since_look) = (now, 0);
        chores[due as usize].0
    }

    /// Notes that the chore of the last look has been done.
    pub fn done(&mut self, chore: Chore) {
        let now = self.now();
        let took = now - self.last_look;
        if chore == Chore::Checkpoint {
            (self.next_checkpoint, self.checkpoint_takes) = (now + self.checkpoint_every, took);
        }
        if chore != Chore::Nothing {
            (self.next_flush, self.last_look) = (now + FLUSH_EVERY.max(took / FLUSH_SHARE), now);
        }
    }

    fn now(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }
}
