// SPDX-License-Identifier: MPL-2.0

//! Pushed input, made readable by offset so that both scheduling modes share one parser.
//!
//! Upstream's thread writes and the element's task reads. Each waits for the other.

mod phase;
mod store;

use std::time::Duration;

use bytes::Bytes;
use parking_lot::{Condvar, Mutex, MutexGuard};

pub use self::phase::End;
use self::phase::{Event, Phase};
use self::store::Store;
use super::{Cancellable, Input};
use crate::error::{Error, Result};
use crate::{limits, log};

/// How far the writer may run ahead of the reader.
const READ_AHEAD: u64 = 256 << 10;
/// Released bytes are dropped in lumps, and shorter jumps are not worth a seek.
const SLACK: u64 = 1 << 20;
/// An application that feeds the bytes itself may never end them.
const LONGEST_WAIT_FOR_END: Duration = Duration::from_secs(2);

/// A producer that can start again from any byte.
pub struct SeekableUpstream {
    pub size: u64,
    /// Asks for the bytes from an offset on; [`PushInput::flush_stop`] marks where they begin.
    pub seek: Box<dyn Fn(u64) -> bool + Send + Sync>,
}

/// Why a write was not taken.
#[derive(Debug, PartialEq, Eq)]
pub enum Refusal {
    Flushing,
    /// The reader needs no more, or has failed and says so itself.
    Eos,
}

/// Whose seek a flush belongs to.
#[derive(Debug, PartialEq, Eq)]
pub enum Flush {
    Ours,
    Foreign,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    /// Bytes are dropped once they have been played.
    Sequential,
    /// The format needs random access, and waits for the rest.
    Collecting,
    /// The whole file is in the store.
    Random,
}

struct State {
    phase: Phase,
    access: Access,
    store: Store,
    store_failure: Option<Error>,
    /// How far the reader needs to get.
    wanted: u64,
    /// The offset that upstream has been asked for.
    pending_seek: Option<u64>,
}

impl State {
    fn flush_owner(&self) -> Flush {
        if self.pending_seek.is_some() { Flush::Ours } else { Flush::Foreign }
    }
}

pub struct PushInput {
    upstream: Option<SeekableUpstream>,
    cancellable: Cancellable,
    state: Mutex<State>,
    changed: Condvar,
}

impl PushInput {
    pub fn new(upstream: Option<SeekableUpstream>, cancellable: Cancellable) -> Self {
        let state = State {
            phase: Phase::Receiving,
            access: Access::Sequential,
            store: Store::starting_at(0),
            store_failure: None,
            wanted: 0,
            pending_seek: None,
        };
        Self { upstream, cancellable, state: Mutex::new(state), changed: Condvar::new() }
    }

    /// Every change of phase goes through here.
    fn handle(&self, state: &mut State, event: Event) {
        let next = state.phase.after(event);
        log::debug!("Push mode goes from {:?} to {next:?} on {event:?}", state.phase);
        state.phase = next;
        self.changed.notify_all();
    }

    /// Adds bytes, after waiting for the reader to catch up.
    pub fn write(&self, bytes: &[u8]) -> std::result::Result<(), Refusal> {
        let mut state = self.state.lock();
        while state.phase == Phase::Receiving && state.store.end() >= state.wanted.saturating_add(READ_AHEAD) {
            self.changed.wait(&mut state);
        }
        if state.phase == Phase::Flushing {
            return Err(Refusal::Flushing);
        }
        if state.phase != Phase::Receiving || state.store_failure.is_some() {
            return Err(Refusal::Eos);
        }
        state.store_failure = state.store.append(bytes).err();
        if state.store.end() >= state.wanted || state.store_failure.is_some() {
            self.changed.notify_all();
        }
        Ok(())
    }

    /// No more bytes will come.
    pub fn end(&self, end: End) {
        self.handle(&mut self.state.lock(), Event::End(end));
    }

    pub fn has_ended(&self) -> bool {
        self.state.lock().phase.upstream_has_ended()
    }

    /// Waits for the reader to play what is left.
    pub fn drain(&self) {
        self.changed.wait_while(&mut self.state.lock(), |state| matches!(state.phase, Phase::Draining(_)));
    }

    /// Turns the writer away.
    pub fn flush_start(&self) -> Flush {
        let mut state = self.state.lock();
        self.handle(&mut state, Event::FlushStart);
        state.flush_owner()
    }

    /// After a seek of ours, starts afresh from its offset.
    pub fn flush_stop(&self) -> Flush {
        let mut state = self.state.lock();
        let owner = state.flush_owner();
        if let Some(offset) = state.pending_seek.take() {
            state.store = Store::starting_at(offset);
            self.handle(&mut state, Event::FlushStop);
        }
        owner
    }

    /// Whether the reader can go back to any byte.
    pub fn is_seekable(&self) -> bool {
        self.upstream.is_some() || !self.is_streaming()
    }

    /// If upstream has sent all that it has, waits for it to say how that ends.
    pub fn wait_for_due_end(&self) {
        let is_due = |state: &mut State| {
            let is_open = matches!(state.phase, Phase::Receiving | Phase::Refusing);
            is_open && Some(state.store.end()) == self.upstream_size() && !self.cancellable.is_cancelled()
        };
        self.changed.wait_while_for(&mut self.state.lock(), is_due, LONGEST_WAIT_FOR_END);
    }

    pub fn is_followed_by_stream(&self) -> bool {
        self.state.lock().phase == Phase::Draining(End::NextStream)
    }

    /// No more bytes are wanted, short of a seek.
    pub fn stop_reading(&self) {
        self.handle(&mut self.state.lock(), Event::ReaderDone);
    }

    /// Has a waiting reader look at the cancellable.
    pub fn wake_reader(&self) {
        let _not_between_check_and_wait = self.state.lock();
        self.changed.notify_all();
    }

    fn upstream_size(&self) -> Option<u64> {
        self.upstream.as_ref().map(|upstream| upstream.size)
    }

    /// Whether `offset..end` will not come, or not soon, unless upstream is asked for it.
    fn needs_seek(&self, state: &State, offset: u64, end: u64) -> bool {
        let is_dropped = offset < state.store.start();
        let is_far_ahead = state.access == Access::Sequential && offset > state.store.end().saturating_add(SLACK);
        let was_refused =
            state.phase.reader_is_done() && end > state.store.end() && Some(state.store.end()) != self.upstream_size();
        state.access != Access::Random && (is_dropped || is_far_ahead || was_refused)
    }

    fn seek_upstream(&self, state: &mut MutexGuard<State>, offset: u64) {
        let Some(upstream) = &self.upstream else { return };
        log::debug!("Asking upstream for the bytes from {offset} on");
        state.pending_seek = Some(offset);
        if !MutexGuard::unlocked(state, || (upstream.seek)(offset)) {
            state.pending_seek = None;
        }
    }

    /// Waits until `offset..end` is kept, or as much of it as exists.
    fn wait_for(&self, offset: u64, end: u64) -> Result<MutexGuard<'_, State>> {
        let mut state = self.state.lock();
        state.wanted = end;
        if state.pending_seek.is_none() && state.phase != Phase::Flushing && self.needs_seek(&state, offset, end) {
            self.seek_upstream(&mut state, offset);
        }
        self.changed.notify_all();
        loop {
            self.cancellable.check()?;
            if let Some(failure) = &state.store_failure {
                return Err(failure.clone());
            }
            if state.pending_seek.is_none() {
                if state.phase == Phase::Flushing {
                    return Err(Error::Interrupted);
                }
                if offset < state.store.start() {
                    return Err(Error::Io(format!("upstream cannot go back to byte {offset}")));
                }
                if state.phase != Phase::Receiving || state.store.end() >= end {
                    return Ok(state);
                }
            }
            self.changed.wait(&mut state);
        }
    }
}

impl Input for PushInput {
    fn fetch(&self, offset: u64, need: usize, want: usize) -> Result<Bytes> {
        if self.size().is_some_and(|size| offset >= size) {
            return Ok(Bytes::new());
        }
        self.wait_for(offset, offset.saturating_add(need as u64))?.store.read(offset, want)
    }

    fn size(&self) -> Option<u64> {
        let state = self.state.lock();
        if state.access == Access::Random { Some(state.store.end()) } else { self.upstream_size() }
    }

    fn is_streaming(&self) -> bool {
        self.state.lock().access == Access::Sequential
    }

    fn collect(&self) -> Result<()> {
        limits::KEPT_INPUT.check(self.upstream_size().unwrap_or(0))?;
        {
            let mut state = self.state.lock();
            if state.access == Access::Random {
                return Ok(());
            }
            log::debug!("Collecting the whole input, for random access");
            state.access = Access::Collecting;
        }
        self.wait_for(0, u64::MAX)?.access = Access::Random;
        Ok(())
    }

    fn has_arrived(&self, end: u64) -> bool {
        let state = self.state.lock();
        state.phase.upstream_has_ended() || state.store.end() >= end
    }

    fn release(&self, offset: u64) {
        let mut state = self.state.lock();
        let (start, end) = (state.store.start(), state.store.end());
        let offset = offset.clamp(start, end);
        // Copying no more than is dropped keeps the total cost linear.
        if state.access == Access::Sequential
            && offset - start >= SLACK.max(end - offset)
            && let Err(error) = state.store.drop_before(offset)
        {
            state.store_failure = Some(error);
        }
    }
}
