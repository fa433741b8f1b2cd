// SPDX-License-Identifier: MPL-2.0

//! Each effect, by what it sends to the voices.

use retromedia_core::formats::protracker::read_module;
use retromedia_core::source::Source;
use retromedia_core::tracker::{Sequencer, Tune};
use retromedia_fixtures::protracker::module::{C1, C2, C3, Module, Sample};

#[derive(Debug, Clone, PartialEq)]
pub struct Sent {
    pub row: usize,
    pub starts_row: bool,
    /// At 44100 Hz.
    pub frames: usize,
    pub period: f32,
    pub volume: u8,
    pub pan: f32,
    pub is_triggered: bool,
    /// The next bytes that the voice will play.
    pub bytes: Vec<i16>,
}

/// What each channel is sent on each tick.
pub fn trace(bytes: Vec<u8>) -> Vec<Vec<Sent>> {
    let source = Source::from_bytes(bytes);
    let module = read_module(&source).unwrap();
    let tune = Tune::find(&source, &module, 0, 44100).unwrap();
    let mut sequencer = Sequencer::new(&source, module, &tune).unwrap();
    let mut ticks = Vec::new();
    while let Some(tick) = sequencer.next_tick() {
        let (voices, data) = sequencer.voices();
        let sent = voices.map(|voice| {
            let mut bytes = Vec::new();
            if let Some(playhead) = &voice.playhead {
                playhead.look_ahead(data, 64 << 32, &mut bytes);
            }
            bytes.drain(..bytes.len().min(retromedia_core::tracker::resample::MARGIN));
            Sent {
                row: tick.position.row,
                starts_row: tick.reads_cells,
                frames: tick.frames,
                period: voice.period,
                volume: voice.volume,
                pan: voice.pan,
                is_triggered: voice.is_triggered,
                bytes,
            }
        });
        ticks.push(sent.collect());
    }
    ticks
}

type Cell = (u16, u8, u16);

/// Channel 0, for as many rows as are given.
fn play_on(module: Module, rows: &[Cell]) -> Vec<Sent> {
    let module = rows
        .iter()
        .enumerate()
        .fold(module, |module, (row, &(period, sample, effect))| module.with(row, 0, period, sample, effect));
    trace(module.bytes())
        .into_iter()
        .map(|mut tick| tick.swap_remove(0))
        .take_while(|sent| sent.row < rows.len())
        .collect()
}

fn periods_on(module: Module, rows: &[Cell]) -> Vec<i32> {
    play_on(module, rows).iter().map(|sent| sent.period.round() as i32).collect()
}

fn periods(rows: &[Cell]) -> Vec<i32> {
    periods_on(Module::protracker(), rows)
}

fn volumes(rows: &[Cell]) -> Vec<u8> {
    play_on(Module::protracker(), rows).iter().map(|sent| sent.volume).collect()
}

fn triggers(rows: &[Cell]) -> Vec<usize> {
    play_on(Module::protracker(), rows)
        .iter()
        .enumerate()
        .filter(|(_, sent)| sent.is_triggered)
        .map(|(tick, _)| tick)
        .collect()
}

fn pc() -> Module {
    Module::new(Some(b"6CHN"), 6)
}

#[test]
fn arpeggio() {
    assert_eq!(periods(&[(C2, 1, 0x047)]), [428, 339, 285, 428, 339, 285]);
    assert_eq!(periods(&[(113, 1, 0x012)])[..3], [113, 0, 850]);
    assert_eq!(periods_on(pc(), &[(113, 1, 0x01C)])[..3], [113, 107, 57]);
}

#[test]
fn slides_and_their_limits() {
    assert_eq!(periods(&[(C2, 1, 0x103), (0, 0, 0x100)]), [[428, 425, 422, 419, 416, 413], [413; 6]].concat());
    assert_eq!(periods(&[(120, 1, 0x104)])[..4], [120, 116, 113, 113]);
    assert_eq!(periods(&[(808, 1, 0x220)])[..4], [808, 840, 856, 856]);
    assert_eq!(periods_on(pc(), &[(C1, 1, 0x220)])[..3], [856, 888, 920]);
    assert_eq!(periods(&[(C2, 1, 0xE13), (0, 0, 0xE25)]), [[425; 6], [430; 6]].concat());
}

#[test]
fn tone_portamento_remembers_its_speed_and_can_step_by_notes() {
    let rows = [(C2, 1, 0), (360, 0, 0x308), (0, 0, 0x502)];
    assert_eq!(periods(&rows)[6..], [428, 420, 412, 404, 396, 388, 388, 380, 372, 364, 360, 360]);
    assert_eq!((volumes(&rows)[17], triggers(&rows)), (54, vec![0]));
    assert_eq!(periods(&[(C2, 1, 0xE31), (360, 0, 0x308)])[6..], [428, 404, 404, 404, 381, 381]);
}

#[test]
fn vibrato_and_its_waveforms() {
    let rows = [(C2, 1, 0x488), (0, 0, 0x601)];
    assert_eq!(periods(&rows), [428, 428, 439, 443, 439, 428, 428, 417, 413, 417, 428, 439]);
    assert_eq!(volumes(&rows)[11], 59);
    assert_eq!(periods(&[(C2, 1, 0xE41), (0, 0, 0x488)])[7..], [428, 432, 436, 440, 413]);
    assert_eq!(periods(&[(C2, 1, 0xE42), (0, 0, 0x488)])[7..], [443, 443, 443, 443, 413]);
    // Bit 2 of the waveform keeps the phase across a note.
    assert_eq!(
        [0xE40, 0xE44].map(|waveform| periods(&[(0, 0, waveform), (C2, 1, 0x488), (C2, 1, 0x400)])[13]),
        [428, 417]
    );
}

#[test]
fn tremolo_changes_only_what_is_sent() {
    assert_eq!(volumes(&[(C2, 1, 0xC20), (0, 0, 0x784), (0, 0, 0)])[6..13], [32, 32, 43, 47, 43, 32, 32]);
    assert_eq!(volumes(&[(C2, 1, 0xE72), (0, 0, 0x7F4)])[7..], [64, 64, 64, 49, 49]);
}

#[test]
fn volume_effects() {
    assert_eq!(volumes(&[(C2, 1, 0xA0F), (0, 0, 0xA25)]), [64, 49, 34, 19, 4, 0, 0, 2, 4, 6, 8, 10]);
    assert_eq!(
        volumes(&[(C2, 1, 0xC7F), (0, 0, 0xEB9), (0, 0, 0xEA2), (C2, 0, 0), (0, 1, 0)]),
        [64, 55, 57, 57, 64].map(|volume| [volume; 6]).concat()
    );
    assert_eq!(volumes(&[(C2, 1, 0xEC2)]), [64, 64, 0, 0, 0, 0]);
}

#[test]
fn retrigger_and_note_delay() {
    assert_eq!(triggers(&[(C2, 1, 0xE92), (0, 0, 0xE93)]), [0, 2, 4, 6, 9]);
    assert_eq!(triggers(&[(C2, 1, 0xED3), (0, 0, 0xED1), (C3, 1, 0xED7)]), [3]);
    assert_eq!(periods(&[(C2, 1, 0), (C3, 1, 0xED7), (0, 0, 0xC20)])[11..13], [428, 214]);
}

#[test]
fn finetune() {
    assert_eq!([0xE57, 0xE58].map(|effect| periods(&[(C2, 1, effect)])[0]), [407, 453]);
    assert_eq!(periods_on(pc(), &[(1712, 1, 0xE58)])[0], 1814);
}

fn with_staircase(mut module: Module) -> Module {
    module.samples.push(Sample {
        data: (0..2048).map(|index| (index / 256 + 1) as i8).collect(),
        volume: 40,
        ..Sample::default()
    });
    module
}

#[test]
fn sample_offset_is_doubled_only_by_protracker() {
    let stairs = |module| {
        play_on(with_staircase(module), &[(C2, 2, 0x902), (C2, 0, 0), (C2, 2, 0x900), (C2, 2, 0x909)])
            .iter()
            .step_by(6)
            .map(|sent| sent.bytes[2])
            .collect::<Vec<_>>()
    };
    assert_eq!([stairs(Module::protracker()), stairs(pc())], [[3, 5, 3, 0], [3, 1, 3, 0]]);
}

#[test]
fn a_lone_sample_number_swaps_at_the_end_of_the_loop_only_on_the_amiga() {
    let after_loop = |module| play_on(with_staircase(module), &[(C2, 1, 0), (0, 2, 0)]).swap_remove(6);
    let (amiga, pc) = (after_loop(Module::protracker()), after_loop(pc()));
    assert_eq!((amiga.volume, amiga.bytes[8], amiga.bytes[40]), (40, 120, 0));
    assert_eq!((pc.volume, pc.bytes[8], pc.bytes[40]), (40, 120, 120));
}

#[test]
fn invert_loop_complements_one_byte_after_another() {
    let bytes = &play_on(Module::protracker(), &[(C2, 1, 0xEFF)])[2].bytes;
    assert_eq!(bytes[..5], [0, -24, -47, -68, 85]);
}

#[test]
fn panning_and_its_scales() {
    let pans = |module, effects: [u16; 2]| {
        play_on(module, &effects.map(|effect| (C2, 1, effect)))
            .iter()
            .step_by(6)
            .map(|sent| sent.pan)
            .collect::<Vec<_>>()
    };
    for effects in [[0x800, 0x8FF], [0x800, 0x880], [0xE80, 0xE8F]] {
        assert_eq!(pans(pc(), effects), [-1.0, 1.0]);
    }
    assert_eq!(pans(Module::protracker(), [0x801, 0x802]), [-0.5, -0.5]);
    assert_eq!(pans(Module::protracker(), [0xE80, 0xE8F]), [-1.0, 1.0]);
}

#[test]
fn soundtracker_dialects() {
    let soundtracker = || Module::new(None, 4);
    assert_eq!(
        periods_on(soundtracker(), &[(C2, 1, 0x147), (0, 0, 0x230), (0, 0, 0x202)])[..14],
        [428, 339, 285, 428, 339, 285, 428, 431, 434, 437, 440, 443, 443, 441]
    );
    assert_eq!(play_on(soundtracker(), &[(C2, 1, 0xD02)])[5].volume, 54);
}

#[test]
fn startrekker_joins_two_patterns_into_eight_channels() {
    let mut bytes = Module::protracker().ordered(&[0, 1]).with(0, 1, C2, 1, 0).with(64, 2, C3, 1, 0).bytes();
    (bytes[950], bytes[953]) = (1, 0);
    bytes[1080..1084].copy_from_slice(b"FLT8");
    let first = trace(bytes).swap_remove(0);
    assert_eq!(first.iter().map(|sent| sent.period as u16).collect::<Vec<_>>(), [0, C2, 0, 0, 0, 0, C3, 0]);
    assert_eq!(first[6].bytes[8], 120);
}

#[test]
fn hidden_patterns_and_modplug_packing_do_not_shift_the_samples() {
    let module = Module::protracker().ordered(&[0, 3]).with(0, 0, C2, 1, 0).bytes();
    let mut hidden = module.clone();
    hidden[950] = 1;
    assert_eq!(trace(hidden)[0][0].bytes[8], 120);

    let deltas: Vec<u8> = (0..16).collect();
    let packed = retromedia_fixtures::bytes![module[..module.len() - 32], b"ADPCM", deltas, [0x21_u8; 16]];
    assert_eq!(trace(packed)[0][0].bytes[..4], [1, 3, 4, 6]);
}

#[test]
fn mods_grave_has_eight_channels_under_the_tag_for_four() {
    let mut module = Module::new(Some(b"M.K."), 8).with(0, 7, C2, 1, 0).ordered(&[0, 1]);
    module.restart = 0;
    for sector in [1, 2048] {
        let mut bytes = module.bytes();
        bytes.resize(bytes.len().next_multiple_of(sector), 0);
        assert_eq!(trace(bytes)[0][7].bytes[8], 120);
    }
}
