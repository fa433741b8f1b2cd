// SPDX-License-Identifier: MPL-2.0

//! Writes FLAC files with libFLAC, which is twice as fast as the encoders in Rust.
//! No safe binding of it can write tags.

#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_void};
use std::io::{self, SeekFrom};
use std::ptr::NonNull;

use anyhow::{Context, Result, anyhow};
use libflac_sys as ffi;
use retromedia_core::codecs::audio::AudioSpec;

use super::target::Encoder;
use crate::batch::output::Writer;
use crate::convert::tags::Tags;

/// What the callbacks write to.
struct Sink<'a> {
    file: &'a mut dyn Writer,
    /// Counted here, because asking the file would flush it.
    position: u64,
    failure: Option<io::Error>,
}

impl Sink<'_> {
    /// Gives libFLAC's status for `result`. Those of all three callbacks are 0 for success and 1 for an error.
    fn status(&mut self, result: io::Result<u64>) -> ffi::FLAC__StreamEncoderWriteStatus {
        match result {
            Ok(position) => self.position = position,
            Err(error) => self.failure = Some(error),
        }
        self.failure.is_some().into()
    }
}

unsafe extern "C" fn write(
    _: *const ffi::FLAC__StreamEncoder,
    bytes: *const u8,
    length: usize,
    _samples: u32,
    _frame: u32,
    sink: *mut c_void,
) -> ffi::FLAC__StreamEncoderWriteStatus {
    // SAFETY: libFLAC passes `length` bytes, and the writer's sink, which nothing else uses during the call.
    let (bytes, sink) = unsafe { (std::slice::from_raw_parts(bytes, length), &mut *sink.cast::<Sink>()) };
    let written = sink.file.write_all(bytes).map(|()| sink.position + length as u64);
    sink.status(written)
}

unsafe extern "C" fn seek(
    _: *const ffi::FLAC__StreamEncoder,
    offset: u64,
    sink: *mut c_void,
) -> ffi::FLAC__StreamEncoderSeekStatus {
    // SAFETY: as in `write`.
    let sink = unsafe { &mut *sink.cast::<Sink>() };
    let sought = sink.file.seek(SeekFrom::Start(offset));
    sink.status(sought)
}

unsafe extern "C" fn tell(
    _: *const ffi::FLAC__StreamEncoder,
    offset: *mut u64,
    sink: *mut c_void,
) -> ffi::FLAC__StreamEncoderTellStatus {
    // SAFETY: as in `write`, and `offset` is there to be set.
    unsafe { *offset = (*sink.cast::<Sink>()).position };
    ffi::FLAC__STREAM_ENCODER_TELL_STATUS_OK
}

/// A block of Vorbis comments.
struct Comments(NonNull<ffi::FLAC__StreamMetadata>);

impl Comments {
    fn new(tags: &Tags) -> Result<Self> {
        // SAFETY: it only allocates.
        let block = unsafe { ffi::FLAC__metadata_object_new(ffi::FLAC__METADATA_TYPE_VORBIS_COMMENT) };
        let comments = Self(NonNull::new(block).context("libFLAC is out of memory")?);
        for comment in tags.vorbis_comments() {
            let text = CString::new(comment)?;
            let (length, entry) = (text.count_bytes().try_into()?, text.as_ptr().cast_mut().cast());
            let entry = ffi::FLAC__StreamMetadata_VorbisComment_Entry { length, entry };
            // SAFETY: the block is valid, and the text is only read, to be copied.
            let is_added = unsafe { ffi::FLAC__metadata_object_vorbiscomment_append_comment(block, entry, 1) } != 0;
            anyhow::ensure!(is_added, "libFLAC refuses the tag {text:?}");
        }
        Ok(comments)
    }
}

impl Drop for Comments {
    fn drop(&mut self) {
        // SAFETY: this owns the block.
        unsafe { ffi::FLAC__metadata_object_delete(self.0.as_ptr()) }
    }
}

pub struct FlacWriter<'a> {
    encoder: NonNull<ffi::FLAC__StreamEncoder>,
    /// Owned, and lent to the encoder for as long as that exists. So are the comments.
    sink: *mut Sink<'a>,
    comments: Comments,
    channels: usize,
}

impl<'a> FlacWriter<'a> {
    pub fn new(spec: AudioSpec, tags: &Tags, file: &'a mut dyn Writer) -> Result<Self> {
        let comments = Comments::new(tags)?;
        // SAFETY: it only allocates.
        let encoder = NonNull::new(unsafe { ffi::FLAC__stream_encoder_new() }).context("libFLAC is out of memory")?;
        let sink = Box::into_raw(Box::new(Sink { file, position: 0, failure: None }));
        let writer = Self { encoder, sink, comments, channels: spec.channels() };

        let (encoder, mut blocks) = (encoder.as_ptr(), [writer.comments.0.as_ptr()]);
        // SAFETY: the encoder is new. It copies the list of blocks; the block and the sink outlive it.
        let status = unsafe {
            ffi::FLAC__stream_encoder_set_sample_rate(encoder, spec.rate);
            ffi::FLAC__stream_encoder_set_channels(encoder, spec.channels.into());
            ffi::FLAC__stream_encoder_set_bits_per_sample(encoder, 16);
            ffi::FLAC__stream_encoder_set_streamable_subset(encoder, is_in_subset(spec.rate).into());
            ffi::FLAC__stream_encoder_set_metadata(encoder, blocks.as_mut_ptr(), 1);
            ffi::FLAC__stream_encoder_init_stream(encoder, Some(write), Some(seek), Some(tell), None, sink.cast())
        };
        writer.check(status == ffi::FLAC__STREAM_ENCODER_INIT_STATUS_OK)?;
        Ok(writer)
    }

    fn check(&self, has_succeeded: bool) -> Result<()> {
        // SAFETY: no callback is running.
        if let Some(failure) = unsafe { (*self.sink).failure.take() } {
            return Err(failure.into());
        }
        if has_succeeded {
            return Ok(());
        }
        // SAFETY: the encoder is valid, and the text is static.
        let state =
            unsafe { CStr::from_ptr(ffi::FLAC__stream_encoder_get_resolved_state_string(self.encoder.as_ptr())) };
        Err(anyhow!("libFLAC has failed: {}", state.to_string_lossy()))
    }
}

/// The subset needs the rate in each frame's header, which holds 16 bits of hertz or of tens of hertz.
fn is_in_subset(rate: u32) -> bool {
    rate <= u32::from(u16::MAX) || rate.is_multiple_of(10)
}

impl Encoder for FlacWriter<'_> {
    fn write(&mut self, samples: Vec<i16>) -> Result<()> {
        let wide: Vec<i32> = samples.into_iter().map(i32::from).collect();
        let frames = (wide.len() / self.channels).try_into()?;
        // SAFETY: `wide` has that many frames.
        let result =
            unsafe { ffi::FLAC__stream_encoder_process_interleaved(self.encoder.as_ptr(), wide.as_ptr(), frames) };
        self.check(result != 0)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        // SAFETY: the encoder is valid.
        self.check(unsafe { ffi::FLAC__stream_encoder_finish(self.encoder.as_ptr()) } != 0)
    }
}

impl Drop for FlacWriter<'_> {
    fn drop(&mut self) {
        // SAFETY: this owns both, and the sink is freed after its last user.
        unsafe {
            ffi::FLAC__stream_encoder_delete(self.encoder.as_ptr());
            drop(Box::from_raw(self.sink));
        }
    }
}
