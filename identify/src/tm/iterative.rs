//! Finds the turbo or LDPC code behind a marker, and the frames of a sliced stream.

use spacefec_fast::Fast;
use spacefec_model::codes::ldpc::{self, LdpcCode};
use spacefec_model::codes::randomizer::Randomizer;
use spacefec_model::codes::turbo::{self, TurboCode};
use spacefec_model::links::tm::marker::STANDARD;
use spacefec_model::links::tm::{Coding, Period};
use spacefec_model::options::{Choice, Options};
use spacefec_model::parts::Parts;
use spacefec_model::symbols::Symbols;

use super::{RANDOMIZERS, Sighting, Survey, link};
use crate::Finding;
use crate::chance::{self, CONVINCING};
use crate::effort::Work;
use crate::markers::{Correlator, Hit};
use crate::view::{level, pack};

/// The most codewords behind one marker.
const MOST_SLICES: usize = 8;
/// The codeblocks that are tried where the spacing suggests a code, and where it does not.
const BLOCKS: usize = 3;
const BLOCKS_WITHOUT_SPACING: usize = 2;
/// The codeblocks that are tried once one has decoded to zeros, which shows only the randomizer.
const BLOCKS_AMONG_ZEROS: usize = 24;
/// Fewer iterations than a receiver takes, since every wrong guess takes them all.
const LDPC_ITERATIONS: usize = 30;
/// The turbo decoder's confidence that a wrong guess does not reach.
const CONFIDENT: u8 = 6;
/// The symbols that are decoded in search of the frames of a sliced stream.
const SLICED_SYMBOLS: usize = 200_000;

/// Every turbo and LDPC code of telemetry.
pub fn codings() -> impl Iterator<Item = Coding> {
    let turbo = turbo::Rate::ALL.iter().flat_map(|&rate| {
        TurboCode::FRAME_BYTES.into_iter().filter_map(move |bytes| TurboCode::new(rate, bytes).ok())
    });
    let is_telemetry = |code: &LdpcCode| matches!(code, LdpcCode::Ar4ja(..) | LdpcCode::C2);
    LdpcCode::ALL.into_iter().filter(is_telemetry).map(Coding::Ldpc).chain(turbo.map(Coding::Turbo))
}

/// The codewords of `coding` that fill `room` symbols between two markers, if some do.
pub fn codewords(coding: Coding, room: usize) -> Option<usize> {
    let most = if matches!(coding, Coding::Ldpc(_)) { MOST_SLICES } else { 1 };
    (1..=most).find(|count| count * coding.codeblock_bits() == room)
}

enum Decoder {
    Turbo(turbo::Decoder),
    Ldpc(ldpc::Decoder),
}

/// Decodes the codewords of one code behind the markers of a sighting.
struct Reader<'a> {
    seen: &'a Sighting,
    length: usize,
    decoder: Decoder,
}

impl<'a> Reader<'a> {
    fn new(seen: &'a Sighting, coding: Coding) -> Option<Self> {
        let decoder = match coding {
            Coding::Turbo(code) => {
                let settings = turbo::DecoderSettings::new(code, &Options::default()).ok()?;
                Decoder::Turbo(Fast.turbo(settings))
            }
            Coding::Ldpc(code) => {
                let options = Options::default().with("iterations", LDPC_ITERATIONS);
                let settings = ldpc::DecoderSettings::from_options(code, &options).ok()?;
                Decoder::Ldpc(Fast.ldpc(settings.derandomized()))
            }
            _ => return None,
        };
        Some(Self { seen, length: coding.codeblock_bits(), decoder })
    }

    /// The message of the codeword `index` behind `hit`, if it decodes.
    fn message(&mut self, hit: Hit, index: usize, randomizer: Option<Period>) -> Option<Vec<u8>> {
        let sent = self.seen.view.soft.get(hit.end..hit.end + (index + 1) * self.length)?;
        let mut soft: Vec<i8> = sent.iter().map(|&s| if hit.inverted { -s } else { s }).collect();
        if let Some(period) = randomizer {
            Randomizer::new(period.sequence(), soft.len().div_ceil(8)).apply_soft(&mut soft);
        }
        let (codeword, mut message) = (&soft[index * self.length..], Vec::new());
        let decodes = match &mut self.decoder {
            Decoder::Turbo(decoder) => {
                decoder.decode(codeword, &mut message).confidence >= CONFIDENT
            }
            Decoder::Ldpc(decoder) => decoder.decode(codeword, &mut message).ok,
        };
        decodes.then_some(message)
    }

    /// Whether the first codeword behind `hit` ends as a constant or a short cycle does.
    fn is_dull(&self, hit: Hit, randomizer: Option<Period>) -> bool {
        let mut bytes = pack(&self.seen.view.soft[hit.end..][..self.length]);
        let as_sent = chance::is_dull(&bytes);
        randomizer
            .iter()
            .for_each(|p| Randomizer::new(p.sequence(), bytes.len()).apply(&mut bytes));
        self.seen.is_learnt && (as_sent || chance::is_dull(&bytes))
    }

    /// The sliced stream, if frames run across the messages, each behind a marker of its own.
    fn sliced(
        &mut self,
        coding: Coding,
        codewords: usize,
        randomizer: Option<Period>,
    ) -> Option<Coding> {
        let Coding::Ldpc(code) = coding else { return None };
        let stretch = self.seen.markers.best_stretch(SLICED_SYMBOLS.max(8 * self.length));
        let mut bits = Vec::new();
        for &hit in self.seen.markers.hits.iter().filter(|hit| stretch.contains(&hit.end)) {
            for index in 0..codewords {
                let message = self.message(hit, index, randomizer);
                let message = message.unwrap_or_else(|| vec![0; code.message_bytes()]);
                bits.extend(Symbols::from(&message[..]).iter().map(level));
            }
        }
        let inner = Correlator::new(&bits, false).find(&STANDARD)?;
        let room = inner.room().filter(|&bits| bits > 0 && bits.is_multiple_of(8))?;
        (inner.evidence >= CONVINCING).then_some(Coding::SlicedLdpc {
            code,
            codewords,
            frame_bytes: room / 8,
        })
    }
}

/// The link, if codewords decode behind the markers.
pub fn find(survey: &Survey, seen: &Sighting) -> Option<Finding> {
    // The rate 7/8 code has the same marker as the frames of a sliced stream, which may hide its own.
    let among_frames = |codewords: usize| {
        let spacing = seen.markers.length() + codewords * LdpcCode::C2.codeword_symbols();
        let markers = seen.markers.at_spacing(spacing).filter(|m| m.marker == STANDARD)?;
        behind_markers(survey, &Sighting { markers, ..seen.clone() })
    };
    behind_markers(survey, seen).or_else(|| (1..=MOST_SLICES).find_map(among_frames))
}

fn behind_markers(survey: &Survey, seen: &Sighting) -> Option<Finding> {
    let (layers, markers) = (seen.view.layers, &seen.markers);
    if layers.inner.is_some() || layers.nrz.is_some() || markers.evidence < CONVINCING / 4.0 {
        return None;
    }
    let is_own = |coding: &Coding| coding.marker() == markers.marker;
    let filling = |coding| Some((coding, codewords(coding, markers.room()?)?));
    let mut guesses: Vec<(Coding, usize)> = codings().filter_map(filling).collect();
    guesses.sort_by_key(|(coding, codewords)| (!is_own(coding), *codewords));
    let is_spaced = !guesses.is_empty();
    if !is_spaced || markers.most_room().is_none() {
        let fits =
            |coding: &Coding| markers.most_room().is_none_or(|room| coding.codeblock_bits() < room);
        let others = codings().filter(|&coding| filling(coding).is_none());
        guesses.extend(others.filter(is_own).filter(fits).map(|coding| (coding, 1)));
    }

    // Zeros are a codeword of every code, so they count only where marker and spacing name one.
    let zeros_count = |coding: &Coding| {
        filling(*coding).is_some() && is_own(coding) && markers.marker != STANDARD
    };
    let mut readers = Vec::from_iter(guesses.iter().map(|(coding, _)| Reader::new(seen, *coding)));
    let (mut randomizers, mut of_zeros) = (RANDOMIZERS.to_vec(), None);
    let blocks = if is_spaced { BLOCKS } else { BLOCKS_WITHOUT_SPACING };
    for (tried, hit) in markers.best(BLOCKS_AMONG_ZEROS).into_iter().enumerate() {
        if tried >= blocks && randomizers.len() > 1 {
            break;
        }
        for randomizer in randomizers.clone() {
            for (reader, &(coding, codewords)) in readers.iter_mut().flatten().zip(&guesses) {
                // The standards' own markers are few, and always worth their trials.
                match seen.is_learnt {
                    true => survey.effort.spend(Work::Iterating(reader.length))?,
                    false => survey.effort.count(Work::Iterating(reader.length)),
                }
                let Some(message) = reader.message(hit, 0, randomizer) else { continue };
                if message.iter().any(|&byte| byte != 0) && !reader.is_dull(hit, randomizer) {
                    let coding = reader.sliced(coding, codewords, randomizer).unwrap_or(coding);
                    return link::confirm(survey, seen, coding, &[randomizer]);
                }
                randomizers = vec![randomizer];
                of_zeros = of_zeros.or(zeros_count(&coding).then_some(coding));
            }
        }
    }
    link::confirm(survey, seen, of_zeros?, &randomizers)
}
