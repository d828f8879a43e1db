//! The Proximity-1 cores: their benches, and each as an end of the link.

mod ends;
pub(crate) mod receiver;
pub(crate) mod transmitter;

pub use ends::{CoreReceiver, CoreTransmitter};
use rand::Rng;
use rand::rngs::StdRng;
use spacefec_model::links::prox1::Settings;
use spacefec_model::links::prox1::pltu::{LONGEST_VERSION_3, VERSION_3_HEADER, Version};

use crate::Load;

/// A frame of random bytes and of any version that can have this length.
pub fn frame_of_length(link: &Settings, bytes: usize, rng: &mut StdRng) -> Vec<u8> {
    let version = match bytes {
        _ if link.truncated_bytes == Some(bytes) => Version::Truncated,
        _ if bytes < Version::Four.shortest() => Version::Three,
        _ if bytes > LONGEST_VERSION_3 || rng.r#gen() => Version::Four,
        _ => Version::Three,
    };
    let mut frame = Load::bytes(rng, bytes);
    version.stamp(&mut frame);
    frame
}

/// A frame of any length that the link allows. Each power of two is as likely as another to bound
/// the length, so most frames are short.
pub fn random_frame(link: &Settings, rng: &mut StdRng) -> Vec<u8> {
    let bound = 1 << rng.gen_range(0..=link.max_frame_bytes.next_power_of_two().ilog2());
    let any = (VERSION_3_HEADER + rng.gen_range(0..bound)).min(link.max_frame_bytes);
    frame_of_length(link, link.truncated_bytes.filter(|_| rng.gen_ratio(1, 4)).unwrap_or(any), rng)
}
