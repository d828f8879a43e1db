//! The benches of the Golay encoder and decoder.

use rand::Rng;
use rand::seq::index;
use spacefec_model::codes::golay;
use spacefec_model::stream::Error;

use crate::{Beat, Expect, Load, Workload};

const BLOCK_WORDS: usize = 64;

/// The beat that the decoder gives for a codeword.
pub fn decoded_beat(codeword: Beat) -> Beat {
    let decoded = golay::decode(codeword.data as u32);
    let user = decoded.errors.map_or(1, |errors| errors << 1);
    Beat { data: decoded.word.into(), user: user.into(), ..codeword }
}

/// Blocks of random words, and their codewords.
fn blocks(load: &Load) -> (Vec<Beat>, Vec<Beat>) {
    let mut rng = load.rng();
    let pair = |index: usize| {
        let word: u16 = rng.gen_range(0..1 << 12);
        let beat = Beat {
            data: word.into(),
            last: (index + 1).is_multiple_of(BLOCK_WORDS),
            ..Beat::default()
        };
        (beat, Beat { data: golay::encode(word).into(), ..beat })
    };
    (0..load.frames * BLOCK_WORDS).map(pair).unzip()
}

pub(crate) fn encoding(load: &Load) -> Result<Workload, Error> {
    let (words, codewords) = blocks(load);
    let info_bits = 12 * words.len();
    Ok(Workload::new(words, Expect::Beats(codewords), info_bits))
}

pub(crate) fn decoding(load: &Load) -> Result<Workload, Error> {
    let (mut codewords, mut rng) = (blocks(load).1, load.rng());
    for codeword in &mut codewords {
        let errors = if load.full { 3 } else { rng.gen_range(0..=6) };
        index::sample(&mut rng, 24, errors).iter().for_each(|bit| codeword.data ^= 1 << bit);
    }
    let words: Vec<Beat> = codewords.iter().copied().map(decoded_beat).collect();
    let info_bits = 12 * words.len();
    // `tuser` counts on every beat, which `Expect::Beats` does not ask.
    let expect = Expect::Judged(Box::new(move |out, _| {
        match (0..words.len().max(out.len()))
            .find(|&at| words.get(at) != out.get(at).map(|t| &t.beat))
        {
            Some(at) => Err(format!(
                "word {at}: the model gives {:x?}, the core {:x?}",
                words.get(at),
                out.get(at)
            )),
            None => Ok(()),
        }
    }));
    Ok(Workload::new(codewords, expect, info_bits))
}
