//! Which minor frames count: slips, flips, fades, wrong bits in a sync pattern and the stream's end.

use rand::SeedableRng;
use rand::rngs::StdRng;
use spacefec_model::links::ch7::{
    Ch7Receiver, Ch7Transmitter, Content, Lane, Packet, PacketReceiver, PacketTransmitter, Settings,
};
use spacefec_model::symbols::Symbols;

use crate::ch7::link;
use crate::random_bytes;

const LAYOUTS: [&str; 3] =
    ["--pcm tp", "--pcm 7,tp:99,5,tp,12 --rnrz-l", "--pcm tp --pcm-sync FAF320 --pcm-crc ccitt"];
const SYNC: [u8; 4] = [0xFE, 0x6B, 0x28, 0x40];
/// The length of a packet that fills a transport packet.
const WHOLE: usize = 22;

struct Stream {
    link: Settings,
    packets: Vec<Vec<u8>>,
    bits: Vec<bool>,
    /// The bits of a frame.
    frame: usize,
}

impl Stream {
    /// Every third packet has low latency, if it is short enough.
    fn new(flags: &str, packets: Vec<Vec<u8>>) -> Self {
        let link = link(&format!("--tp-bytes 32 {flags}"));
        let (mut transmitter, mut sent) = (Ch7Transmitter::new(&link), Symbols::default());
        for (index, packet) in packets.iter().enumerate() {
            let lane = if index % 3 == 2 { Lane::LowLatency } else { Lane::Ordinary };
            transmitter.send(packet, Content::App, lane, &mut sent).unwrap();
        }
        transmitter.finish(&mut sent).unwrap();
        Self { frame: link.frame_bits(), link, packets, bits: sent.iter().collect() }
    }

    fn random(flags: &str, lengths: &[usize]) -> Self {
        let mut rng = StdRng::seed_from_u64(1);
        Self::new(flags, lengths.iter().map(|&n| random_bytes(&mut rng, n)).collect())
    }

    fn receive(&self, bits: &[bool]) -> Vec<Packet> {
        let (mut receiver, mut packets) = (Ch7Receiver::new(&self.link), Vec::new());
        receiver.push(bits.iter().copied().collect::<Symbols>().bytes(), &mut packets).unwrap();
        receiver.finish(&mut packets).unwrap();
        packets
    }

    /// The numbers of the packets that do not arrive. All that do must be right.
    fn lost(&self, bits: &[bool]) -> Vec<usize> {
        let got = Vec::from_iter(self.receive(bits).into_iter().map(|packet| packet.data));
        assert!(got.iter().all(|packet| self.packets.contains(packet)), "a packet is wrong");
        (0..self.packets.len()).filter(|&number| !got.contains(&self.packets[number])).collect()
    }

    fn inverted(&self, places: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut bits = self.bits.clone();
        places.into_iter().for_each(|at| bits[at] ^= true);
        bits
    }
}

#[test]
fn no_slip_or_flip_at_any_place_gives_a_wrong_packet() {
    for flags in LAYOUTS {
        let stream = Stream::random(flags, &[9, 40, 5, 3, 17, 8, 60, 12, 4, 30, 22, 22, 22]);
        for at in 0..2 * stream.frame {
            let (before, behind) = stream.bits.split_at(at);
            let slips = [1, 8, 200].into_iter().flat_map(|bits| {
                [[before, &behind[bits..]].concat(), [before, &vec![false; bits], behind].concat()]
            });
            for bits in slips.chain([stream.inverted(at..stream.bits.len())]) {
                assert!(stream.lost(&bits).iter().all(|&number| number < 10), "{flags} at {at}");
            }
        }
    }
}

#[test]
fn a_fade_over_a_sync_pattern_costs_the_frames_on_both_sides() {
    let stream = Stream::random("--pcm tp", &[WHOLE; 6]);
    for start in 2 * stream.frame + 32..3 * stream.frame {
        let mut bits = stream.bits.clone();
        bits[start..3 * stream.frame + 40].fill(false);
        assert_eq!(stream.lost(&bits), [2, 3], "{start}");
    }
}

#[test]
fn wrong_bits_in_a_sync_pattern_cost_nothing_or_their_own_frame() {
    let stream = Stream::random("--pcm tp", &[WHOLE; 6]);
    for errors in 1..=8 {
        let bits = stream.inverted((0..errors).map(|error| 3 * stream.frame + 4 * error));
        assert_eq!(stream.lost(&bits), if errors <= 3 { vec![] } else { vec![3] });
    }
    // Each wrong bit on the line becomes three, of which the last two may lie behind the pattern.
    let stream = Stream::random("--pcm 16,tp --pcm-sync EB90 --rnrz-l", &[WHOLE; 6]);
    for at in 0..16 {
        assert_eq!(stream.lost(&stream.inverted([3 * stream.frame + at])), [], "{at}");
    }
}

#[test]
fn the_last_frame_counts_whatever_follows_it() {
    for (flags, last) in LAYOUTS.into_iter().flat_map(|flags| [(flags, 5), (flags, WHOLE)]) {
        let stream = Stream::random(flags, &[WHOLE, WHOLE, WHOLE, last]);
        for behind in [0, 5, 40, 1000].map(|bits| vec![false; bits]) {
            assert_eq!(stream.lost(&[&stream.bits[..], &behind].concat()), [], "{flags}");
        }
    }
}

#[test]
fn a_transmission_that_ends_in_fill_keeps_its_last_frame_when_another_follows() {
    let stream = Stream::random("--pcm tp", &[WHOLE, WHOLE, WHOLE, 5]);
    let bits = [&stream.bits[..], &[false; 1001], &stream.bits].concat();
    assert_eq!(stream.receive(&bits).len(), 8);
}

#[test]
fn an_inverted_stream_is_followed() {
    let stream = Stream::random("--pcm 3,tp", &[WHOLE; 6]);
    assert_eq!(stream.lost(&stream.inverted(0..stream.bits.len())), []);
    assert_eq!(stream.lost(&stream.inverted(stream.frame + 99..4 * stream.frame - 99)), [1, 3]);
}

#[test]
fn every_line_code_is_followed_from_the_first_frame_in_either_polarity() {
    for line in ["--rnrz-l", "--nrz-m", "--nrz-s", "--rnrz-l --nrz-m", "--nrz-s --pcm-sync EB90"] {
        let stream = Stream::random(&format!("--pcm 3,tp {line}"), &[WHOLE; 6]);
        assert_eq!(stream.lost(&stream.bits), [], "{line}");
        assert_eq!(stream.lost(&stream.inverted(0..stream.bits.len())), [], "{line}");
    }
}

#[test]
fn a_crc_frees_the_lock_from_data_that_repeats_the_pattern_in_every_frame() {
    let packets = (0..6).map(|number| [&[number; 4][..], &SYNC, &[number; WHOLE - 8]].concat());
    let stream = Stream::new("--pcm tp --pcm-crc crc32", packets.collect());
    assert_eq!(stream.lost(&stream.bits[8..]), [0, 1]);
}

#[test]
fn the_crcs_of_its_pieces_confirm_no_packet_of_fragments_or_of_zeros() {
    let confirmed = |stream: &Stream, bits: &[bool]| -> Vec<(usize, bool)> {
        let packets = stream.receive(bits).into_iter().filter(|packet| !packet.bad);
        packets.map(|packet| (packet.data.len(), packet.is_confirmed(&stream.link))).collect()
    };
    let stream = Stream::random("--pcm tp --ep-crc plain --max-ep-bytes 22", &[60, 20]);
    assert_eq!(confirmed(&stream, &stream.bits), [(60, false), (20, true)]);
    let without_the_middle = [&stream.bits[..stream.frame], &stream.bits[2 * stream.frame..]];
    assert_eq!(confirmed(&stream, &without_the_middle.concat()), [(40, false), (20, true)]);
    let mut faded = stream.bits.clone();
    faded[4 * stream.frame - 8 * 22..].fill(false);
    assert_eq!(confirmed(&stream, &faded), [(60, false), (20, false)]);

    let stream = Stream::new("--pcm tp --ep-crc plain --pcm-crc ansi", vec![vec![0; 20]]);
    assert_eq!(confirmed(&stream, &stream.bits), [(20, true)]);
}
