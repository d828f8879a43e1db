//! Whether frames have a standard header at all. Most bytes can be read as one.

use std::collections::{BTreeSet, VecDeque};

use super::Header;

/// The frames among which a count must step. Random bytes do so once in some 30 million frames.
pub const WITNESS_FRAMES: usize = 16;
/// So many letters are no header: an AOS header and its pointer hold small numbers.
const TEXT_BYTES: usize = 8;
/// The master channels that are remembered.
const MOST_BELIEVED: usize = 256;

/// Believes in a master channel once the count of one of its virtual channels has stepped by one.
#[derive(Clone, Debug, Default)]
pub struct Belief {
    recent: VecDeque<Header>,
    believed: BTreeSet<(usize, usize)>,
}

impl Belief {
    /// Takes the next frame, with what its first bytes would be as a header.
    pub fn observe(&mut self, header: Header, frame: &[u8]) {
        // A number in a text steps too.
        let is_letter = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        if !self.believes(&header)
            && self.believed.len() < MOST_BELIEVED
            && self.recent.iter().any(|earlier| steps(earlier, &header))
            && !frame.iter().take(TEXT_BYTES).all(is_letter)
        {
            self.believed.insert(master_channel(&header));
        }
        self.recent.truncate(WITNESS_FRAMES - 1);
        self.recent.push_front(header);
    }

    /// Whether that is a real header.
    pub fn believes(&self, header: &Header) -> bool {
        self.believed.contains(&master_channel(header))
    }
}

fn master_channel(header: &Header) -> (usize, usize) {
    (header.frame_type as usize, header.spacecraft)
}

/// A plain counter at the start of a frame steps like one count of TM, so the other must move too,
/// and not by a carry.
fn steps(earlier: &Header, header: &Header) -> bool {
    let masters = header.master_count.zip(earlier.master_count);
    (master_channel(earlier), earlier.channel) == (master_channel(header), header.channel)
        && header.frames_since(earlier.count) == 0
        && header.count != 0
        && masters.is_none_or(|(now, then)| {
            (1..=WITNESS_FRAMES).contains(&usize::from(now.wrapping_sub(then)))
        })
}
