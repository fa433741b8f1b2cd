// SPDX-License-Identifier: MPL-2.0

//! The input and the task that plays it. One task serves both scheduling modes.

use std::sync::Arc;

use gst::prelude::*;
use gst::subclass::prelude::*;

use super::CAT;
use super::halt::Halt;
use super::imp::Demux;
use super::pull::{self, PullInput};
use super::session::Session;
use crate::elements::errors;
use crate::source::{Source, Spool};

pub struct Feed {
    /// Only started or paused under the shared lock: either would revive it after it has been joined.
    task: gst::Task,
    source: Source,
    /// In push mode.
    pub spool: Option<Arc<Spool>>,
}

impl Feed {
    pub fn resume(&self) {
        self.source.ledger().set_interrupted(false);
        self.spool.iter().for_each(|spool| spool.set_interrupted(false));
        if let Err(error) = self.task.start() {
            gst::error!(CAT, "Could not start the task: {error}");
        }
    }

    pub fn pause(&self) {
        if let Err(error) = self.task.pause() {
            gst::error!(CAT, "Could not pause the task: {error}");
        }
    }

    /// Makes the task give up whatever it is reading or waiting for, and pause.
    pub fn interrupt(&self) {
        self.source.ledger().set_interrupted(true);
        self.spool.iter().for_each(|spool| spool.set_interrupted(true));
        self.pause();
    }
}

impl Demux {
    pub fn activate(&self) -> Result<(), gst::LoggableError> {
        let can_pull = pull::is_possible(&self.sinkpad);
        gst::debug!(CAT, imp = self, "Upstream can be pulled from: {can_pull}");
        Ok(self.sinkpad.activate_mode(if can_pull { gst::PadMode::Pull } else { gst::PadMode::Push }, true)?)
    }

    pub fn activate_mode(&self, mode: gst::PadMode, active: bool) -> Result<(), gst::LoggableError> {
        if !active {
            self.stop_feed();
        } else if mode == gst::PadMode::Pull {
            self.start_feed(Source::new(Arc::new(PullInput::new(&self.sinkpad))), None);
        }
        Ok(())
    }

    pub fn start_feed(&self, source: Source, spool: Option<Arc<Spool>>) {
        let (element, task_source) = (self.obj().downgrade(), source.clone());
        let mut session = None;
        let task = gst::Task::builder(move |_| {
            if let Some(element) = element.upgrade() {
                let this = element.imp();
                this.catch_panic(
                    || this.halt(&Halt::Flow(gst::FlowError::Error)),
                    |this| this.iterate(&task_source, &mut session),
                );
            }
        })
        .lock(&self.stream_lock)
        .enter_callback(self.status_poster(gst::StreamStatusType::Enter))
        .leave_callback(self.status_poster(gst::StreamStatusType::Leave))
        .build();
        task.set_property("name", format!("{}:sink", self.obj().name()));
        self.status_poster(gst::StreamStatusType::Create)(&task);

        let mut shared = self.shared.lock();
        // A pad that is being deactivated would not come back to stop the task.
        if spool.is_none() || !self.sinkpad.pad_flags().contains(gst::PadFlags::FLUSHING) {
            shared.feed.insert(Feed { task, source, spool }).resume();
        }
    }

    /// What a pad posts for its own task, so that applications can choose the thread's pool and priority.
    fn status_poster(&self, status: gst::StreamStatusType) -> impl Fn(&gst::Task) + Send + 'static {
        let pad = self.sinkpad.downgrade();
        move |task| {
            if let Some(pad) = pad.upgrade()
                && let Some(element) = pad.parent_element()
            {
                let message = gst::message::StreamStatus::builder(status, &element).status_object(task).src(&pad);
                let _ = element.post_message(message.build());
            }
        }
    }

    pub fn stop_feed(&self) {
        let (feed, pool) = {
            let mut shared = self.shared.lock();
            (shared.feed.take(), shared.pool.take())
        };
        let Some(feed) = feed else { return };
        feed.interrupt();
        if let Some(spool) = &feed.spool {
            spool.begin_flush();
        }
        pool.iter().for_each(|pool| pool.set_flushing(true));
        if let Err(error) = feed.task.join() {
            gst::error!(CAT, imp = self, "Could not stop the task: {error}");
        }
        self.shared.lock().playing = None;
    }

    fn iterate(&self, source: &Source, session: &mut Option<Session>) {
        let result = match session {
            Some(session) => session.step(self, source),
            None => Session::open(self, source).map(|opened| *session = Some(opened)),
        };
        self.post_warnings(source);
        if let Err(halt) = result {
            if halt.is_error() {
                self.wait_until_plugged(source.ledger());
            }
            self.halt(&halt);
        }
    }

    pub fn post_warnings(&self, source: &Source) {
        for warning in source.ledger().take_warnings() {
            errors::warn(&*self.obj(), &warning);
        }
    }
}
