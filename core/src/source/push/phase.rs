// SPDX-License-Identifier: MPL-2.0

//! The state machine of push mode.
//!
//! ```text
//!             End            ReaderDone
//!  Receiving -----> Draining ----------> Done
//!      |                                  ^
//!      +----------> Refusing -------------+
//!       ReaderDone               End
//!
//!  any ----------> Flushing ---------> Receiving
//!      FlushStart            FlushStop
//! ```

/// How upstream has ended the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    Eos,
    /// It has started another stream, so EOS must not go downstream.
    NextStream,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// Upstream writes, and the reader reads.
    Receiving,
    /// Upstream has ended, and the reader has the rest to play.
    Draining(End),
    /// The reader has stopped before upstream, whose buffers are refused.
    Refusing,
    /// Both have stopped. Only a seek goes on from here.
    Done,
    Flushing,
}

#[derive(Debug, Clone, Copy)]
pub enum Event {
    End(End),
    /// The segment has been played, or an error posted.
    ReaderDone,
    FlushStart,
    /// Of a seek of our own. After anyone else's flush comes a new input.
    FlushStop,
}

impl Phase {
    pub fn after(self, event: Event) -> Self {
        match (self, event) {
            (_, Event::FlushStart) => Self::Flushing,
            (_, Event::FlushStop) => Self::Receiving,
            (Self::Receiving, Event::End(end)) => Self::Draining(end),
            (Self::Receiving, Event::ReaderDone) => Self::Refusing,
            (Self::Draining(_), Event::ReaderDone) | (Self::Refusing, Event::End(_)) => Self::Done,
            (Self::Draining(_) | Self::Done | Self::Flushing, Event::End(_))
            | (Self::Refusing | Self::Done | Self::Flushing, Event::ReaderDone) => self,
        }
    }

    pub fn upstream_has_ended(self) -> bool {
        matches!(self, Self::Draining(_) | Self::Done)
    }

    pub fn reader_is_done(self) -> bool {
        matches!(self, Self::Refusing | Self::Done)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(events: &[Event]) -> Phase {
        events.iter().fold(Phase::Receiving, |phase, &event| phase.after(event))
    }

    #[test]
    fn either_side_may_stop_first() {
        assert_eq!(run(&[Event::End(End::Eos), Event::ReaderDone]), Phase::Done);
        assert_eq!(run(&[Event::ReaderDone, Event::End(End::Eos)]), Phase::Done);
    }

    #[test]
    fn a_stream_that_starts_after_eos_does_not_take_the_eos_back() {
        assert_eq!(run(&[Event::End(End::Eos), Event::End(End::NextStream)]), Phase::Draining(End::Eos));
    }

    #[test]
    fn only_its_stop_ends_a_flush() {
        let flush = [Event::ReaderDone, Event::FlushStart, Event::End(End::Eos), Event::ReaderDone];
        assert_eq!(run(&flush), Phase::Flushing);
        assert_eq!(run(&flush).after(Event::FlushStop), Phase::Receiving);
    }
}
