// SPDX-License-Identifier: MPL-2.0

//! The video decoders. Each gets the sizes that its format lets through.

use retromedia_core::codecs::video::ea::{cmv, mad, mdec, tgq, tgv, tqi};
use retromedia_core::codecs::video::picture::{Depth, Picture};
use retromedia_core::codecs::video::vqa::{self, Pointers};
use retromedia_core::codecs::video::{TwoPlanes, flic, fst, hnm4, hnm6, mve, ubb2, vmd};

type Size = (u32, u32);

fn blank((width, height): Size, depth: Depth) -> Picture {
    Picture::new(width, height, depth, 0).unwrap()
}

fn in_blocks((width, height): Size) -> Size {
    (width.next_multiple_of(8), height.next_multiple_of(8))
}

pub fn flic(variant: usize, size: Size, data: &[u8]) {
    let depth = [Depth::Indexed, Depth::Rgb555, Depth::Bgr24][variant % 3];
    _ = flic::paint(&mut blank(size, depth), data, 0, 8);
}

pub fn fst(size: Size, data: &[u8]) {
    fst::paint(&mut blank(size, Depth::Indexed), data);
}

pub fn vqa(variant: usize, size: Size, data: &[u8]) {
    let pointers = [Pointers::Words, Pointers::Planes, Pointers::Commands][variant % 3];
    _ = vqa::draw(&mut blank(size, pointers.depth()), data, 2 << (variant / 128), pointers, data, 0);
}

pub fn ea_tiles(variant: usize, size: Size, data: &[u8]) {
    let (mut picture, mut earlier) = (blank(size, Depth::Indexed), <[Vec<u8>; 2]>::default());
    // CMV reaches two pictures back.
    for _ in 0..3 {
        _ = match variant % 4 {
            0 => cmv::paint(&mut picture, &mut earlier, data),
            1 => cmv::set_colours(&mut picture, data),
            2 => tgv::paint_key(&mut picture, &mut earlier[0], data),
            _ => tgv::paint_inter(&mut picture, &mut earlier[0], data),
        };
    }
}

pub fn ea_macroblocks(codec: u8, size: Size, data: &[u8]) {
    let mut picture = blank(size, Depth::Yuv420);
    let last = picture.pixels_mut().to_vec();
    for reference in [None, Some(&last[..])] {
        _ = match codec {
            0 => mad::paint(&mut picture, reference, data),
            1 => tgq::paint(&mut picture, reference, data),
            2 => tqi::paint(&mut picture, data),
            _ => mdec::paint(&mut picture, data),
        };
    }
}

pub fn hnm4(variant: usize, (width, height): Size, data: &[u8]) {
    let mut picture = blank((width, height.next_multiple_of(2)), Depth::Indexed);
    let old = picture.pixels_mut().to_vec();
    let (mut new, width) = (old.clone(), picture.width());
    _ = match variant % 3 {
        0 => hnm4::unpack(data, old.len(), &mut Vec::new()),
        1 => hnm4::draw_interlaced(TwoPlanes { new: &mut new, old: &old, width }, data),
        _ => hnm4::draw_columns(TwoPlanes { new: &mut new, old: &old, width }, data),
    };
    hnm4::deinterlace(&new, &mut picture);
    hnm4::set_colours(&mut picture, data, 6);
}

pub fn ubb2((width, height): Size, data: &[u8]) {
    let old = vec![0; (width * height) as usize];
    _ = ubb2::draw(TwoPlanes { new: &mut old.clone(), old: &old, width: width as usize }, data);
}

pub fn hnm6(variant: usize, size: Size, data: &[u8]) {
    _ = hnm6::paint(&mut blank(in_blocks(size), Depth::Rgb565), &mut Vec::new(), data, variant % 2 == 1);
}

pub fn vmd(variant: usize, size: Size, data: &[u8]) {
    let (mut picture, margin) = (blank(size, Depth::Indexed), variant as i32 % 8 - 2);
    let rectangle = vmd::Rectangle { left: margin, top: variant as i32 / 64, width: size.0 as i32 - 2, height: 4 };
    _ = vmd::set_colours(&mut picture, data);
    _ = vmd::paint(&mut picture, &rectangle, data);
}

pub fn mve(variant: usize, size: Size, data: &[u8]) {
    let mut decoder = mve::Decoder::new(blank(in_blocks(size), [Depth::Indexed, Depth::Rgb555][variant % 2]));
    let (map, rest) = data.split_at(data.len().min(variant / 8 * 2));
    for _ in 0..2 {
        let format = match variant / 2 % 4 {
            0 => mve::Format::Words,
            1 => mve::Format::ChangedWords { changes: map, words: rest },
            _ => mve::Format::Codes(map),
        };
        _ = decoder.decode(format, rest);
        decoder.show();
    }
    mve::palette::set_range(&mut decoder.screen, data);
    mve::palette::set_masked(&mut decoder.screen, data);
    mve::palette::set_ramps(&mut decoder.screen, data);
}
