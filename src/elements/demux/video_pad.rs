// SPDX-License-Identifier: MPL-2.0

//! The video pad, which paints into buffers from downstream's pool.

use std::sync::Arc;

use gst::prelude::*;

use super::pause::PauseReason;
use super::src_pads::SrcPads;
use crate::elements::caps;
use retromedia_core::codecs::video::picture::Picture;
use retromedia_core::media::VideoSpec;
use retromedia_core::playback::Stream;

pub struct VideoPad {
    pads: Arc<SrcPads>,
    pad: gst::Pad,
    /// `None` for coded frames.
    info: Option<gst_video::VideoInfo>,
    caps: gst::Caps,
    pool: Option<gst::BufferPool>,
    /// Queries that a flush cut short. A queue may still hold their address, and would take
    /// a new query at that address for one that it has answered.
    interrupted: Vec<gst::Query>,
}

impl VideoPad {
    pub fn new(
        element: &gst::Element,
        pads: Arc<SrcPads>,
        group: gst::GroupId,
        spec: VideoSpec,
    ) -> Result<Self, PauseReason> {
        let caps = caps::video(spec);
        let info = if spec.format.is_coded() { None } else { Some(gst_video::VideoInfo::from_caps(&caps)?) };
        let pad = pads.start_stream(element, Stream::Video, group, &caps)?;
        pad.push_event(gst::event::Caps::new(&caps));
        Ok(Self { pads, pad, info, caps, pool: None, interrupted: Vec::new() })
    }

    pub fn pad(&self) -> &gst::Pad {
        &self.pad
    }

    pub fn buffer(&mut self, picture: &Picture) -> Result<gst::Buffer, PauseReason> {
        if self.pad.check_reconfigure() {
            self.drop_pool();
        }
        let pool = match &self.pool {
            Some(pool) => pool,
            None => {
                let pool = self.negotiate_pool()?;
                self.pads.set_pool(Some(pool.clone()));
                self.pool.insert(pool)
            }
        };
        let mut buffer = pool.acquire_buffer(None)?;
        caps::write_picture(picture, buffer.make_mut(), self.info.as_ref().ok_or(gst::FlowError::Error)?)?;
        Ok(buffer)
    }

    fn negotiate_pool(&mut self) -> Result<gst::BufferPool, PauseReason> {
        let mut query = gst::query::Allocation::new(Some(&self.caps), true);
        if !self.pad.peer_query(&mut query) && self.pad.pad_flags().contains(gst::PadFlags::FLUSHING) {
            self.interrupted.push(query.into());
            return Err(gst::FlowError::Flushing.into());
        }
        self.interrupted.clear();
        let (offered, size, least, most) = query.allocation_pools().next().unwrap_or((None, 0, 0, 0));
        let activate = |pool: gst::BufferPool| {
            let mut config = pool.config();
            config.set_params(
                Some(&self.caps),
                size.max(self.info.as_ref().map_or(0, |info| info.size() as u32)),
                least,
                most,
            );
            if let Some((allocator, params)) = query.allocation_params().next() {
                config.set_allocator(allocator.as_ref(), Some(&params));
            }
            if query.find_allocation_meta::<gst_video::VideoMeta>().is_some() {
                config.add_option(gst_video::BUFFER_POOL_OPTION_VIDEO_META);
            }
            // A pool that refuses may have adjusted the parameters, and then takes its own.
            pool.set_config(config).or_else(|_| pool.set_config(pool.config()))?;
            pool.set_active(true).map(|()| pool)
        };
        match offered.map(activate) {
            Some(Ok(pool)) => Ok(pool),
            _ => Ok(activate(gst_video::VideoBufferPool::new().upcast())?),
        }
    }

    fn drop_pool(&mut self) {
        if let Some(pool) = self.pool.take() {
            // It frees its buffers as they come back, whatever it answers.
            let _ = pool.set_active(false);
        }
    }
}

impl Drop for VideoPad {
    fn drop(&mut self) {
        self.drop_pool();
    }
}
