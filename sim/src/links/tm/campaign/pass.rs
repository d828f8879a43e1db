//! What is sent: frames as they really are, and where each lies among the symbols.

use std::ops::Range;

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::codes::{convolutional, nrz_m};
use spacefec_model::links::tm::{Coding, Settings, TmTransmitter, marker};
use spacefec_model::stream::{Error, Frame, Verdict, transmit};
use spacefec_model::symbols::Symbols;

/// How far a reported position may lie from the marker's first symbol.
const POSITION_SLACK: u64 = 8;

/// What the frames of a pass hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Payload {
    /// Random bytes.
    Random,
    /// Nothing but zeros.
    Zeros,
    /// One byte, over and over.
    Constant,
    /// A header that counts, then zeros.
    Idle,
    /// Bytes that count.
    Counting,
    /// Random bytes with the marker among them, at the same place in every frame.
    MarkerFixed,
    /// The same, at a place of its own in each frame.
    MarkerMoving,
}

impl Payload {
    /// Every kind.
    pub const ALL: [Self; 7] = [
        Self::Random,
        Self::Zeros,
        Self::Constant,
        Self::Idle,
        Self::Counting,
        Self::MarkerFixed,
        Self::MarkerMoving,
    ];

    /// So many frames for `link`.
    pub fn frames(self, link: &Settings, count: usize, rng: &mut StdRng) -> Vec<Vec<u8>> {
        let sliced = matches!(link.coding(), Coding::SlicedLdpc { .. });
        let marker = if sliced { &marker::STANDARD } else { link.marker() };
        let (length, first) = (link.frame_bytes(), rng.r#gen::<u8>());
        let constant = [0x55, 0xFF, first][rng.gen_range(0..3)];
        let places = 0..=length.saturating_sub(marker.len());
        let fixed = rng.gen_range(places.clone());
        let frame = |index: usize| {
            let number = first.wrapping_add(index as u8);
            let header = [0x02, 0xA0, number, number, 0x18, 0x00];
            let byte = |at: usize| match self {
                Self::Zeros => 0,
                Self::Constant => constant,
                Self::Idle => header.get(at).copied().unwrap_or(0),
                Self::Counting => first.wrapping_add((index * length + at) as u8),
                Self::Random | Self::MarkerFixed | Self::MarkerMoving => rng.r#gen(),
            };
            let mut frame: Vec<u8> = (0..length).map(byte).collect();
            let place = match self {
                Self::MarkerFixed => fixed,
                Self::MarkerMoving => rng.gen_range(places.clone()),
                _ => length,
            };
            frame[place..].iter_mut().zip(marker).for_each(|(byte, marker)| *byte = *marker);
            if link.fecf() {
                FRAME_CRC.seal(&mut frame);
            }
            frame
        };
        (0..count).map(frame).collect()
    }
}

/// A frame on its way.
pub(super) struct Sent {
    data: Vec<u8>,
    /// The symbols of the CADUs that carry it or its marker.
    pub symbols: Range<usize>,
    /// The position that its report must give.
    pub position: usize,
}

impl Sent {
    /// This frame, if it was delivered from `position`.
    pub fn among<'a>(&self, frames: &'a [Frame], position: usize) -> Option<&'a Frame> {
        frames.iter().find(|frame| {
            frame.verdict != Verdict::Bad
                && frame.position.abs_diff(position as u64) <= POSITION_SLACK
                && frame.data == self.data
        })
    }
}

/// A stream as it is sent.
pub(super) struct Pass {
    pub frames: Vec<Sent>,
    pub symbols: Symbols,
    cadus: Vec<Range<usize>>,
}

impl Pass {
    /// `gap` gives the bytes behind each CADU, which go through NRZ-M and the convolutional code.
    pub fn new(
        link: &Settings,
        payload: Payload,
        count: usize,
        rng: &mut StdRng,
        mut gap: impl FnMut(&mut StdRng) -> Vec<u8>,
    ) -> Result<Self, Error> {
        let frames = payload.frames(link, count, rng);
        let outer = link.options().with("conv", "none").with("conv-order", "ccsds");
        let outer = Settings::new(&outer.with("nrz-m", false))?;
        let bits = transmit(&mut TmTransmitter::new(&outer), &frames)?;
        let mut nrz_m = link.nrz_m().then(nrz_m::Encoder::default);
        let mut inner = link.convolutional().map(convolutional::Encoder::new);
        let (mut symbols, mut cadus) = (Symbols::default(), Vec::new());
        let mut send = |mut bits: Symbols| {
            nrz_m.iter_mut().for_each(|nrz_m| bits.modify(|bytes| nrz_m.encode(bytes)));
            let start = symbols.len();
            match &mut inner {
                Some(inner) => inner.encode(bits.bytes(), &mut symbols),
                None => symbols.append(&bits),
            }
            start..symbols.len()
        };
        for (&start, &end) in std::iter::once(&0).chain(bits.ends()).zip(bits.ends()) {
            cadus.push(send((start..end).map(|index| bits.get(index)).collect()));
            send(Symbols::from(&gap(rng)[..]));
        }

        // In a sliced stream, CADUs hold so many bytes of the frames and their markers.
        let (held, marker) = match link.coding() {
            Coding::SlicedLdpc { code, codewords, .. } => {
                (codewords * code.message_bytes(), marker::STANDARD.len())
            }
            _ => (link.frame_bytes(), 0),
        };
        let sent = |(index, data): (usize, Vec<u8>)| {
            let (first, length) = (index * (marker + data.len()), marker + data.len());
            let symbols = cadus[first / held].start..cadus[(first + length - 1) / held].end;
            Sent { data, symbols, position: cadus[(first + marker.saturating_sub(1)) / held].start }
        };
        Ok(Self { frames: frames.into_iter().enumerate().map(sent).collect(), symbols, cadus })
    }

    /// The symbols of the CADU in which a frame ends.
    pub fn cadu_of(&self, frame: usize) -> Range<usize> {
        let end = self.frames[frame].symbols.end;
        end - self.cadus[0].len()..end
    }

    /// The frames with that verdict that were never sent.
    pub fn wrong(&self, frames: &[Frame], verdict: Verdict) -> usize {
        let was_sent = |frame: &Frame| self.frames.iter().any(|sent| sent.data == frame.data);
        frames.iter().filter(|frame| frame.verdict == verdict && !was_sent(frame)).count()
    }
}
