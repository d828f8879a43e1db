//! Data as it really is. The program's tests use it too.

use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;

/// What fills a file, a packet, or the data field of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Data {
    Random,
    /// A constant byte, or a short cycle.
    Idle,
    /// Numbers of one, two or four bytes that count.
    Counters,
    /// The lines of a log.
    Text,
    /// Space packets of housekeeping that changes slowly.
    Packets,
}

impl Data {
    pub const ALL: [Self; 5] =
        [Self::Random, Self::Idle, Self::Counters, Self::Text, Self::Packets];

    /// So many bytes of it.
    pub fn bytes(self, rng: &mut StdRng, count: usize) -> Vec<u8> {
        let random =
            |rng: &mut StdRng, count| Vec::from_iter((0..count).map(|_| rng.r#gen::<u8>()));
        let (width, period) = (1 << rng.gen_range(0..3), rng.gen_range(1..=17));
        let idle =
            [vec![0], vec![0x55], vec![0xFF], random(rng, period)].choose(rng).unwrap().clone();
        let length = rng.gen_range(10..300);
        let mut housekeeping = random(rng, length);
        housekeeping[rng.gen_range(0..length)..].fill(0);
        let (mut bytes, mut number) = (Vec::new(), rng.gen_range(0..100_000_u32));
        while bytes.len() < count {
            number += 1;
            match self {
                Self::Random => bytes.push(rng.r#gen()),
                Self::Idle => bytes.extend(&idle),
                Self::Counters => bytes.extend(&number.to_be_bytes()[4 - width..]),
                Self::Text => {
                    let (what, volts) =
                        (["bus", "battery", "panel"][period % 3], rng.gen_range(0..900));
                    bytes.extend(format!("[{number:08}] INFO {what} voltage {volts} mV\n").bytes());
                }
                Self::Packets => {
                    housekeeping[rng.gen_range(0..length)] ^= 1 << rng.gen_range(0..3);
                    let header = [0x0840, number as u16 | 0xC000, length as u16 - 1];
                    bytes.extend(header.map(u16::to_be_bytes).as_flattened());
                    bytes.extend(&housekeeping);
                }
            }
        }
        bytes.truncate(count);
        bytes
    }
}

/// A file of about `size` bytes that holds no link, and what it is: bare data, frames with or
/// without a CRC, or records behind a word that no standard has.
pub fn without_a_link(rng: &mut StdRng, size: usize) -> (Vec<u8>, String) {
    let data = *Data::ALL.choose(rng).unwrap();
    let (stream, shape) = (data.bytes(rng, size), rng.gen_range(0..6));
    let length = [223, 256, 892, 1115, rng.gen_range(24..600)][rng.gen_range(0..5)];
    let (word, idle) = (rng.r#gen::<[u8; 4]>(), Data::Idle.bytes(rng, length));
    let record = |(piece, count): (&[u8], u16)| {
        let ([high, low], piece) =
            (count.to_be_bytes(), if rng.gen_ratio(1, 3) { &idle } else { piece });
        let header = match shape {
            1 | 2 => vec![word[0] >> 2, word[1], low, low, 0x18, 0],
            3 => vec![0x40 | word[0] >> 2, word[1], 0, high, low, 0],
            4 => [&word[..], &[high, low]].concat(),
            _ => vec![0xEB, 0x90, high, low, 0, 0],
        };
        let mut record = [&header, &piece[..length - 6]].concat();
        if shape == 2 {
            spacefec_model::codes::crc::FRAME_CRC.seal(&mut record);
        }
        record
    };
    let shapes = ["bare", "TM frames", "sealed TM frames", "AOS frames", "records", "PCM frames"];
    let file = match shape {
        0 => stream,
        _ => stream.chunks_exact(length).zip(0..).flat_map(record).collect(),
    };
    (file, format!("{data:?}, {} of {length}", shapes[shape]))
}
