//! What goes into a core and what comes out.

use spacefec_model::symbols::Symbols;

/// One transfer on a stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Beat {
    /// `tdata`.
    pub data: u128,
    /// `tlast`.
    pub last: bool,
    /// `tuser`, or 0 where the stream has none.
    pub user: u64,
    /// `tkeep`, or 0 where the stream has none.
    pub keep: u16,
}

impl Beat {
    /// A frame's bytes, with `tlast` on the last.
    pub fn frame(bytes: &[u8]) -> impl Iterator<Item = Beat> + '_ {
        Self::wide_frame(bytes, 1)
    }

    /// The same, `width` bytes a beat from lane 0 on. A beat of several bytes has `tkeep`.
    pub fn wide_frame(bytes: &[u8], width: usize) -> impl Iterator<Item = Beat> + '_ {
        bytes.chunks(width).enumerate().map(move |(index, lanes)| Beat {
            data: lanes.iter().rfold(0, |data, &byte| data << 8 | u128::from(byte)),
            last: (index + 1) * width >= bytes.len(),
            keep: if width > 1 { (1 << lanes.len()) - 1 } else { 0 },
            ..Beat::default()
        })
    }

    /// The bytes of a frame's beat.
    pub fn bytes(&self) -> impl Iterator<Item = u8> + use<> {
        self.data.to_le_bytes().into_iter().take(self.keep.count_ones().max(1) as usize)
    }

    /// Soft symbols, `width` a beat with the first in lane 0 and erasures to complete the last
    /// beat, which has `tlast` if `last`.
    pub fn soft(symbols: &[i8], width: usize, last: bool) -> impl Iterator<Item = Beat> + '_ {
        symbols.chunks(width).enumerate().map(move |(index, lanes)| Beat {
            data: lanes.iter().rfold(0, |data, &symbol| data << 8 | u128::from(symbol as u8)),
            last: last && (index + 1) * width >= symbols.len(),
            ..Beat::default()
        })
    }

    /// Hard symbols as a transmitter of this `width` sends them, the last beat completed with zeros.
    pub fn channel(symbols: &Symbols, width: usize) -> Vec<Beat> {
        let beat = |first: usize| {
            let symbol = |index: usize| u64::from(index < symbols.len() && symbols.get(index));
            let in_order = (first..first + width).fold(0, |data, index| data << 1 | symbol(index));
            Beat { data: swap_lanes(in_order, width).into(), ..Beat::default() }
        };
        let mut beats: Vec<Beat> = (0..symbols.len()).step_by(width).map(beat).collect();
        symbols.ends().iter().for_each(|end| beats[(end - 1) / width].last = true);
        beats
    }

    /// A transmitter's `width` symbols, the first of them highest.
    pub fn symbols(&self, width: usize) -> u64 {
        swap_lanes(self.data as u64, width)
    }
}

/// Of two or four bytes, the first is in lane 0. A Golay codeword of 24 bits is one number.
fn swap_lanes(data: u64, width: usize) -> u64 {
    if matches!(width, 16 | 32) { data.swap_bytes() >> (64 - width) } else { data }
}

/// One thing for a driver to do on a core's input side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Offer a beat until it is taken.
    Beat(Beat),
    /// Give a side input this value from now on. It takes no time.
    Set(&'static str, u64),
    /// Offer nothing for this many clocks.
    Wait(u64),
}

impl Step {
    /// A pulse on `flush`, the shortest request that a transmitter must honour.
    pub const FLUSH: [Self; 3] = [Self::Set("flush", 1), Self::Wait(1), Self::Set("flush", 0)];
}

impl From<Beat> for Step {
    fn from(beat: Beat) -> Self {
        Self::Beat(beat)
    }
}

/// A beat that came out of a core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Taken {
    /// The beat.
    pub beat: Beat,
    /// The clock in which it moved, counted from power-up.
    pub cycle: u64,
}
