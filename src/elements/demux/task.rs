// SPDX-License-Identifier: MPL-2.0

//! The streaming task. One serves both scheduling modes: it is not the sink pad's own, because
//! upstream needs that pad's stream lock in push mode.

use std::sync::Arc;

use gst::prelude::*;
use parking_lot::Mutex;

use super::CAT;
use retromedia_core::source::Cancellable;
use retromedia_core::source::push::PushInput;

struct Running {
    task: gst::Task,
    cancellable: Cancellable,
    push_input: Option<Arc<PushInput>>,
}

impl Running {
    fn pause(&self) {
        if let Err(error) = self.task.pause() {
            gst::error!(CAT, obj = self.task, "Could not pause the task: {error}");
        }
    }

    fn resume(&self) {
        self.cancellable.reset();
        if let Err(error) = self.task.start() {
            gst::error!(CAT, obj = self.task, "Could not start the task: {error}");
        }
    }

    fn interrupt(&self) {
        self.cancellable.cancel();
        if let Some(input) = &self.push_input {
            input.wake_reader();
        }
        self.pause();
    }
}

pub struct StreamingTask {
    /// Paused and resumed only under this lock: either would revive it after it has been joined.
    running: Mutex<Option<Running>>,
    stream_lock: gst::TaskLock,
}

impl StreamingTask {
    pub fn new() -> Self {
        Self { running: Mutex::default(), stream_lock: gst::TaskLock::new() }
    }

    /// Calls `iterate` again and again. It must give up at once when `cancellable` is cancelled.
    pub fn start(
        &self,
        sinkpad: &gst::Pad,
        cancellable: Cancellable,
        push_input: Option<Arc<PushInput>>,
        mut iterate: impl FnMut() + Send + 'static,
    ) {
        let task = gst::Task::builder(move |_| iterate())
            .lock(&self.stream_lock)
            .enter_callback(status_poster(sinkpad, gst::StreamStatusType::Enter))
            .leave_callback(status_poster(sinkpad, gst::StreamStatusType::Leave))
            .build();
        if let Some(element) = sinkpad.parent() {
            task.set_property("name", format!("{}:sink", element.name()));
        }
        status_poster(sinkpad, gst::StreamStatusType::Create)(&task);

        let mut running = self.running.lock();
        // A pad that is being deactivated would not come back to stop the task.
        let is_deactivating = push_input.is_some() && sinkpad.pad_flags().contains(gst::PadFlags::FLUSHING);
        if !is_deactivating {
            running.insert(Running { task, cancellable, push_input }).resume();
        }
    }

    /// `None` in pull mode, and before the first data.
    pub fn push_input(&self) -> Option<Arc<PushInput>> {
        self.running.lock().as_ref()?.push_input.clone()
    }

    /// False if it is being stopped.
    pub fn pause(&self) -> bool {
        let running = self.running.lock();
        let Some(running) = &*running else { return false };
        running.pause();
        true
    }

    pub fn resume(&self) {
        if let Some(running) = &*self.running.lock() {
            running.resume();
        }
    }

    /// Makes it give up whatever it is reading, and waits until it has paused. The guard keeps it so.
    pub fn interrupt(&self) -> gst::TaskLockGuard<'_> {
        if let Some(running) = &*self.running.lock() {
            running.interrupt();
        }
        self.stream_lock.lock()
    }

    pub fn stop(&self) {
        let Some(running) = self.running.lock().take() else { return };
        running.interrupt();
        if let Some(input) = &running.push_input {
            input.flush_start();
        }
        if let Err(error) = running.task.join() {
            gst::error!(CAT, obj = running.task, "Could not stop the task: {error}");
        }
    }
}

/// What a pad posts for its own task, so that applications can choose the thread's pool and priority.
fn status_poster(pad: &gst::Pad, status: gst::StreamStatusType) -> impl Fn(&gst::Task) + Send + 'static {
    let pad = pad.downgrade();
    move |task| {
        if let Some(pad) = pad.upgrade()
            && let Some(element) = pad.parent_element()
        {
            let message = gst::message::StreamStatus::builder(status, &element).status_object(task).src(&pad);
            let _ = element.post_message(message.build());
        }
    }
}
