// SPDX-License-Identifier: MPL-2.0

//! Pushed input, made readable by offset so that both scheduling modes share one parser.
//!
//! Upstream's thread writes and the element's task reads. Each waits for the other.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::time::Duration;

use bytes::Bytes;
use parking_lot::{Condvar, Mutex, MutexGuard};
use tempfile::SpooledTempFile;

use super::Input;
use crate::error::{Error, Result};
use crate::limits;

const KEPT_IN_MEMORY: usize = 32 << 20;
/// How far the writer may run ahead of the reader.
const READ_AHEAD: u64 = 256 << 10;
/// Released bytes are dropped in lumps, and shorter jumps are not worth a seek.
const SLACK: u64 = 1 << 20;
/// An application that feeds the bytes itself may never end them.
const LONGEST_WAIT_FOR_END: Duration = Duration::from_secs(2);

/// A producer that can start again from any byte.
pub struct Upstream {
    pub size: u64,
    /// Asks for the bytes from an offset on; [`Spool::end_flush`] marks where they begin.
    pub seek: Box<dyn Fn(u64) -> bool + Send + Sync>,
}

/// Why a write was not taken.
#[derive(Debug, PartialEq, Eq)]
pub enum Refusal {
    Flushing,
    Closed,
}

struct State {
    kept: SpooledTempFile,
    start: u64,
    end: u64,
    /// How far the reader needs to get.
    wanted: u64,
    ended: bool,
    collecting: bool,
    /// The reader has finished, so upstream may have stopped short of the real end.
    closed: bool,
    flushing: bool,
    interrupted: bool,
    seeking_to: Option<u64>,
    failure: Option<Error>,
}

impl State {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        limits::KEPT_INPUT.check(self.end - self.start + bytes.len() as u64)?;
        self.kept.seek(SeekFrom::End(0))?;
        self.kept.write_all(bytes)?;
        self.end += bytes.len() as u64;
        Ok(())
    }

    fn read(&mut self, offset: u64, want: usize) -> Result<Bytes> {
        let mut bytes = vec![0; self.end.saturating_sub(offset).min(want as u64) as usize];
        if !bytes.is_empty() {
            self.kept.seek(SeekFrom::Start(offset - self.start))?;
            self.kept.read_exact(&mut bytes)?;
        }
        Ok(bytes.into())
    }

    fn drop_before(&mut self, offset: u64) -> Result<()> {
        let mut rest = SpooledTempFile::new(KEPT_IN_MEMORY);
        self.kept.seek(SeekFrom::Start(offset - self.start))?;
        io::copy(&mut self.kept, &mut rest)?;
        (self.kept, self.start) = (rest, offset);
        Ok(())
    }
}

pub struct Spool {
    upstream: Option<Upstream>,
    state: Mutex<State>,
    changed: Condvar,
}

impl Spool {
    pub fn new(upstream: Option<Upstream>) -> Self {
        let state = State {
            kept: SpooledTempFile::new(KEPT_IN_MEMORY),
            start: 0,
            end: 0,
            wanted: 0,
            ended: false,
            collecting: false,
            closed: false,
            flushing: false,
            interrupted: false,
            seeking_to: None,
            failure: None,
        };
        Self { upstream, state: Mutex::new(state), changed: Condvar::new() }
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.state.lock());
        self.changed.notify_all();
    }

    /// Whether the reader can go back to any byte.
    pub fn is_seekable(&self) -> bool {
        self.upstream.is_some() || !self.is_streaming()
    }

    /// Adds bytes, after waiting for the reader to catch up.
    pub fn write(&self, bytes: &[u8]) -> std::result::Result<(), Refusal> {
        let mut state = self.state.lock();
        self.changed.wait_while(&mut state, |state| {
            !state.flushing && !state.closed && state.end >= state.wanted.saturating_add(READ_AHEAD)
        });
        if state.flushing {
            return Err(Refusal::Flushing);
        }
        if state.closed || state.failure.is_some() {
            return Err(Refusal::Closed);
        }
        state.failure = state.append(bytes).err();
        if state.end >= state.wanted || state.failure.is_some() {
            self.changed.notify_all();
        }
        Ok(())
    }

    /// No more bytes will come.
    pub fn end(&self) {
        self.update(|state| state.ended = true);
    }

    pub fn has_ended(&self) -> bool {
        self.state.lock().ended
    }

    /// If upstream has sent all that it has, waits for it to say so.
    pub fn wait_for_due_end(&self) {
        let is_due = |state: &mut State| {
            Some(state.end) == self.upstream_size() && !(state.ended || state.flushing || state.interrupted)
        };
        self.changed.wait_while_for(&mut self.state.lock(), is_due, LONGEST_WAIT_FOR_END);
    }

    /// No more bytes are wanted, short of a seek.
    pub fn close(&self) {
        self.update(|state| state.closed = true);
    }

    pub fn wait_until_closed(&self) {
        self.changed.wait_while(&mut self.state.lock(), |state| !state.closed && !state.flushing);
    }

    /// While set, the reader gets [`Error::Interrupted`] instead of waiting.
    pub fn set_interrupted(&self, interrupted: bool) {
        self.update(|state| state.interrupted = interrupted);
    }

    /// Turns the writer away. True if the flush answers a seek of ours.
    pub fn begin_flush(&self) -> bool {
        self.update(|state| state.flushing = true);
        self.state.lock().seeking_to.is_some()
    }

    /// Starts afresh where our seek asked to. False if the flush was someone else's.
    pub fn end_flush(&self) -> bool {
        let mut state = self.state.lock();
        let Some(offset) = state.seeking_to.take() else {
            return false;
        };
        state.kept = SpooledTempFile::new(KEPT_IN_MEMORY);
        (state.start, state.end) = (offset, offset);
        (state.ended, state.closed, state.flushing) = (false, false, false);
        self.changed.notify_all();
        true
    }

    /// Waits until `offset..end` is kept, or as much of it as exists.
    fn wait_for(&self, offset: u64, end: u64) -> Result<MutexGuard<'_, State>> {
        let mut state = self.state.lock();
        let far_ahead = !state.collecting && offset > state.end.saturating_add(SLACK);
        let abandoned = state.closed && end > state.end && Some(state.end) != self.upstream_size();
        state.wanted = end;

        if let Some(upstream) = &self.upstream
            && (offset < state.start || far_ahead || abandoned)
            && state.seeking_to.is_none()
        {
            state.seeking_to = Some(offset);
            if !MutexGuard::unlocked(&mut state, || (upstream.seek)(offset)) {
                state.seeking_to = None;
            }
        }

        self.changed.notify_all();
        self.changed.wait_while(&mut state, |state| {
            let settled = state.ended || state.closed || state.end >= end || offset < state.start;
            !state.interrupted && state.failure.is_none() && (state.seeking_to.is_some() || !settled)
        });
        match &state.failure {
            _ if state.interrupted => Err(Error::Interrupted),
            Some(failure) => Err(failure.clone()),
            None if offset < state.start => Err(Error::Io(format!("upstream cannot go back to byte {offset}"))),
            None => Ok(state),
        }
    }

    fn upstream_size(&self) -> Option<u64> {
        self.upstream.as_ref().map(|upstream| upstream.size)
    }
}

impl Input for Spool {
    fn fetch(&self, offset: u64, need: usize, want: usize) -> Result<Bytes> {
        if self.size().is_some_and(|size| offset >= size) {
            return Ok(Bytes::new());
        }
        self.wait_for(offset, offset.saturating_add(need as u64))?.read(offset, want)
    }

    fn size(&self) -> Option<u64> {
        let state = self.state.lock();
        if state.collecting && state.ended { Some(state.end) } else { self.upstream_size() }
    }

    fn is_streaming(&self) -> bool {
        !self.state.lock().collecting
    }

    fn collect(&self) -> Result<()> {
        limits::KEPT_INPUT.check(self.upstream_size().unwrap_or(0))?;
        self.state.lock().collecting = true;
        self.wait_for(0, u64::MAX).map(drop)
    }

    fn has_arrived(&self, end: u64) -> bool {
        let state = self.state.lock();
        state.ended || state.end >= end
    }

    fn release(&self, offset: u64) {
        let mut state = self.state.lock();
        let offset = offset.clamp(state.start, state.end);
        // Copying no more than is dropped keeps the total cost linear.
        if !state.collecting && offset - state.start >= SLACK.max(state.end - offset) {
            state.failure = state.drop_before(offset).err();
        }
    }
}
