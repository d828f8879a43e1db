//! Learns a marker that is none of the standard's from the bits that all frames share.
//!
//! Those are the marker, and often a constant header behind it or fill before it. The marker ends
//! where a code, or else the frames' contents, say that the codeblock starts.

use std::ops::Range;
use std::rc::Rc;

use spacefec_model::codes::convolutional::{ConvolutionalCode, Order, Rate};
use spacefec_model::codes::randomizer::Randomizer;
use spacefec_model::links::tm::Coding;
use spacefec_model::links::tm::marker::MOST_BYTES;
use spacefec_model::options::Options;
use spacefec_model::symbols::Symbols;

use super::reed_solomon::{self, Guess, SURE};
use super::{NOTABLE, RANDOMIZERS, Sighting, Survey, iterative};
use crate::contents::{self, Reading};
use crate::effort::Work;
use crate::repetition::{self, Columns, Repetition};
use crate::view::{InnerCode, Layers, Rails, View};
use crate::{Finding, Grade};

/// The runs of shared bits that are tried in a view.
const MOST_RUNS: usize = 3;
/// The places at which the slow decoders are tried: three starts in either polarity.
const MOST_ITERATIVE_PLACES: usize = 6;
/// Among few frames, this many bits beside a marker may be shared by chance.
const BY_CHANCE: usize = 7;
/// The longest constant header that is looked behind, where fill hides the marker's start.
const HEADER_BITS: usize = 96;
/// The length of the standard's marker, which is taken where nothing speaks for another.
const USUAL_BITS: usize = 32;
/// The bits whose contents are judged, unless three frames are more.
const JUDGED_BITS: usize = 1 << 15;
/// The bytes that are judged of a frame whose length is not known.
const BURST_BYTES: usize = 96;

/// The link, if frames repeat a marker. Unless `may_guess`, a code must confirm it.
pub fn find(survey: &Survey, may_guess: bool) -> Option<Finding> {
    let direct = Rc::new(View::new(survey.symbols, Rails::default(), None));
    let mut guessed = None;
    // Constant bits stay constant under a convolutional code, so its views come first if its checks
    // leave no doubt. A marker alone can make them hold a little.
    let decoded = &survey.decoded[..survey.decoded.len().min(3)];
    let notable = survey.suspects.iter().take(3).filter(|s| s.deviations > NOTABLE).count();
    let bases = || decoded[..notable].iter().chain([&direct]).chain(&decoded[notable..]);
    let renew = |base: &Rc<View>| {
        let is_likely = Rc::ptr_eq(base, &direct) || Rc::ptr_eq(base, &decoded[0]);
        survey.effort.renew(survey.symbols.len(), is_likely);
    };
    for base in bases() {
        renew(base);
        if survey.effort.spend(Work::Pass(6 * base.soft.len())).is_none() {
            break;
        }
        // Only the rate 1/3 turbo code has a codeblock that ends within a byte.
        for repetition in repetition::find(&base.soft).iter().filter(|r| r.period.is_multiple_of(4))
        {
            let layings = || layings(survey, base, repetition);
            let coded = layings().enumerate().find_map(|(rank, laid)| laid.coded(survey, rank < 2));
            if let Some(coded) = coded {
                return Some(likeliest_reading(survey, base, coded));
            }
            if may_guess && guessed.is_none() && repetition.period.is_multiple_of(8) {
                let settled = layings().find_map(|laid| laid.uncoded(survey, true));
                guessed = settled.or_else(|| layings().next()?.uncoded(survey, false));
            }
            if guessed.as_ref().is_some_and(|finding| finding.grade == Grade::Checked) {
                return guessed;
            }
        }
    }
    let in_bursts =
        |base: &Rc<View>| Some(likeliest_reading(survey, base, in_bursts(survey, base)?));
    bases().inspect(|base| renew(base)).find_map(in_bursts).or(guessed)
}

/// What was `found` in a view, or the same with another sense of G2 or of Q. In a punctured code
/// those add a pattern to the data that is a codeword, so only the frames can tell them apart.
fn likeliest_reading(survey: &Survey, base: &View, found: Finding) -> Finding {
    let Layers { rails, inner, .. } = base.layers;
    let Some(inner) = inner.filter(|inner| inner.code.rate() != Rate::Half) else { return found };
    let reading = |(order, inverts_q): (Order, bool)| {
        let code = ConvolutionalCode::new(inner.code.rate(), order).ok()?;
        let (rails, inner) = (Rails { inverts_q, ..rails }, InnerCode { code, ..inner });
        let view = Rc::new(View::new(survey.symbols, rails, Some(inner)));
        survey.effort.renew(survey.symbols.len(), true);
        let coded =
            |repetition| layings(survey, &view, repetition).find_map(|l| l.coded(survey, true));
        repetition::find(&view.soft).iter().find_map(coded)
    };
    let senses = [false, true].map(|q| [(Order::Ccsds, q), (Order::G2Inverted, q)]).concat();
    let others = senses.into_iter().filter(|&sense| sense != (inner.code.order(), rails.inverts_q));
    others.fold(found, |best, sense| {
        let is_open = best.may_be_misread() && !best.sense.has_headers;
        let rival = is_open.then(|| reading(sense)).flatten();
        rival.filter(|rival| rival.sense > best.sense).unwrap_or(best)
    })
}

/// The link, if a code or a CRC holds behind a marker that comes at no fixed spacing.
fn in_bursts(survey: &Survey, base: &Rc<View>) -> Option<Finding> {
    survey.effort.spend(Work::Pass(8 * base.soft.len()))?;
    let repetition = repetition::irregular(&base.soft)?;
    let mut found = layings(survey, base, &repetition)
        .take(2)
        .filter_map(|laid| laid.coded(survey, true).or_else(|| laid.uncoded(survey, false)));
    found.find(|finding| finding.grade == Grade::Checked)
}

/// The frames of `repetition` in each view that has it too, the likeliest view first.
fn layings<'a>(
    survey: &'a Survey,
    base: &'a Rc<View>,
    repetition: &'a Repetition,
) -> impl Iterator<Item = Laying> + 'a {
    let mappings = Rails::all().skip(1).filter(|_| base.layers.inner.is_none());
    let views = mappings.map(|rails| Rc::new(View::new(survey.symbols, rails, None)));
    let is_differential = repetition.wavers(&base.soft);
    let is_affordable = |_: &Rc<View>| survey.effort.spend(Work::Pass(base.soft.len())).is_some();
    [Rc::clone(base)].into_iter().chain(views).take_while(is_affordable).flat_map(move |view| {
        let differential = Rc::new(view.differential());
        let both = if is_differential { [differential, view] } else { [view, differential] };
        both.map(|view| {
            let columns = repetition.columns(&view.soft, view.layers.nrz.is_none());
            let runs = columns.runs().into_iter().take(MOST_RUNS).collect();
            Laying {
                view,
                period: repetition.period,
                is_regular: repetition.is_regular,
                columns,
                runs,
            }
        })
    })
}

/// The frames of a view laid over one another.
struct Laying {
    view: Rc<View>,
    period: usize,
    is_regular: bool,
    columns: Columns,
    runs: Vec<Range<usize>>,
}

/// The columns of a marker, and whether it is the complement of what they hold.
#[derive(Clone, Debug)]
struct Place {
    columns: Range<usize>,
    inverted: bool,
}

impl Laying {
    /// The places in `run` that start with it, the longest marker first; none if it starts with fill.
    fn leading(&self, run: &Range<usize>) -> Vec<Place> {
        let first = run.start + BY_CHANCE;
        let repeats =
            |column: usize| self.columns.shared(column) == self.columns.shared(column + 8);
        if run.len() > 2 * USUAL_BITS && (first..first + USUAL_BITS).all(repeats) {
            return Vec::new();
        }
        let starts = run.start..=first;
        let ranges = starts.flat_map(|start| {
            let lengths = (2..=MOST_BYTES.min((run.end - start) / 8)).rev();
            lengths.map(move |bytes| start..start + 8 * bytes)
        });
        self.in_either_polarity(ranges)
    }

    /// The places in `run` of a marker of the usual length that a header alone follows.
    fn trailing(&self, run: &Range<usize>) -> Vec<Place> {
        let first =
            (run.start + BY_CHANCE + 1 + USUAL_BITS).max(run.end.saturating_sub(HEADER_BITS));
        self.in_either_polarity((first..=run.end).rev().map(|end| end - USUAL_BITS..end))
    }

    fn in_either_polarity(&self, ranges: impl Iterator<Item = Range<usize>>) -> Vec<Place> {
        let places = ranges.filter(|columns| columns.len() < self.period).flat_map(|columns| {
            [false, true].map(|inverted| Place { columns: columns.clone(), inverted })
        });
        places.collect()
    }

    /// Up to `count` bytes behind the marker in each frame.
    fn blocks(&self, place: &Place, count: usize) -> impl Iterator<Item = Vec<u8>> {
        let starts = self.columns.places(place.columns.end);
        starts
            .map(move |(start, inverted)| self.view.bytes(start, count, inverted != place.inverted))
    }

    fn sighting(&self, survey: &Survey, place: &Place) -> Option<Sighting> {
        survey.effort.spend(Work::Pass(self.view.soft.len() * (2 + place.columns.len() / 32)))?;
        let bit = |column| self.columns.shared(column).map(|one| one != place.inverted);
        let marker: Symbols = place.columns.clone().map(bit).collect::<Option<_>>()?;
        // The complement of what NRZ-M gives is what NRZ-S does.
        let is_nrz_s = place.inverted && self.view.layers.nrz.is_some();
        let view = if is_nrz_s { &Rc::new(self.view.of_spaces()) } else { &self.view };
        Sighting::all(view, &[marker.bytes().to_vec()], true).pop()
    }

    /// The link, if a block code decodes behind some place. A view that `is_likely` is searched
    /// in more frames, and also for codeblocks with fill between them.
    fn coded(&self, survey: &Survey, is_likely: bool) -> Option<Finding> {
        let runs = self.runs.iter().take(if is_likely { MOST_RUNS } else { 1 });
        runs.enumerate().find_map(|(rank, run)| {
            let with_fill = is_likely && rank == 0;
            let mut frames = 0..if is_likely { 2 } else { 1 };
            let place =
                frames.find_map(|frame| self.before_reed_solomon(survey, run, frame, with_fill));
            let places = place.map_or_else(|| self.before_iterative(run), |place| vec![place]);
            places.iter().find_map(|place| survey.coded(&self.sighting(survey, place)?))
        })
    }

    /// The place behind which a Reed-Solomon codeblock of one frame needs the fewest corrections.
    fn before_reed_solomon(
        &self,
        survey: &Survey,
        run: &Range<usize>,
        frame: usize,
        with_fill: bool,
    ) -> Option<Place> {
        let trailing = if with_fill { self.trailing(run) } else { Vec::new() };
        let judged = self.leading(run).into_iter().chain(trailing).filter_map(|place| {
            let block = self.blocks(&place, reed_solomon::MOST_BYTES).nth(frame)?;
            let room = self.period - place.columns.len();
            let block = &block[..block.len().min(room / 8)];
            let guesses = Guess::filling(room).chain(Guess::whole().filter(|_| with_fill));
            survey.effort.spend(Work::Codewords(
                guesses.clone().filter(|g| g.bytes() <= block.len()).count(),
            ))?;
            let bits = guesses.map(|guess| guess.evidence(block)).fold(0.0, f64::max);
            (bits >= SURE).then_some((bits as i64, place))
        });
        let rank = |(bits, place): &(i64, Place)| {
            let follows_fill = place.columns.start > run.start + BY_CHANCE;
            (-bits, follows_fill, place.columns.len().abs_diff(USUAL_BITS))
        };
        judged.min_by_key(rank).map(|(_, place)| place)
    }

    /// The first places that leave room for the codewords of a turbo or LDPC code.
    fn before_iterative(&self, run: &Range<usize>) -> Vec<Place> {
        let layers = self.view.layers;
        let leaves_room = |place: &Place| {
            let room = self.period - place.columns.len();
            iterative::codings().any(|coding| {
                // The zeros that end a codeword of the rate 7/8 code are shared too.
                let padding = if let Coding::Ldpc(code) = coding { code.padding_bits() } else { 0 };
                place.columns.start >= run.start + padding
                    && iterative::codewords(coding, room).is_some()
            })
        };
        let places = self
            .leading(run)
            .into_iter()
            .filter(|_| layers.inner.is_none() && layers.nrz.is_none());
        places.filter(leaves_room).take(MOST_ITERATIVE_PLACES).collect()
    }

    /// The link with the marker behind which the frames make most sense. If it `must_settle`,
    /// there is none unless they make more sense behind some than behind others.
    fn uncoded(&self, survey: &Survey, must_settle: bool) -> Option<Finding> {
        let run = self.runs.first()?;
        let mut places = [self.leading(run), self.trailing(run)].concat();
        // The bits that all frames share are all marker, unless there are too many for one.
        if run.len() > 8 * MOST_BYTES + BY_CHANCE {
            places.sort_by_key(|place| place.columns.len() != USUAL_BITS);
        }
        let sequences =
            RANDOMIZERS.map(|r| r.map(|p| Randomizer::new(p.sequence(), self.period / 8)));
        let mut readings = Vec::new();
        for (index, place) in places.iter().enumerate() {
            let bytes = (self.period - place.columns.len()) / 8;
            let bytes = if self.is_regular { bytes } else { bytes.min(BURST_BYTES) };
            let blocks = self.blocks(place, bytes).filter(|block| block.len() == bytes);
            let blocks: Vec<Vec<u8>> =
                blocks.take((JUDGED_BITS / self.period).clamp(3, 16)).collect();
            survey.effort.spend(Work::Judging(sequences.len() * blocks.len() * bytes))?;
            readings.extend(sequences.iter().map(|sequence| {
                let mut frames = blocks.clone();
                sequence.iter().for_each(|s| frames.iter_mut().for_each(|frame| s.apply(frame)));
                Reading { options: Options::default().with("place", index), frames }
            }));
        }
        let (readings, reason) = contents::sift(readings);
        let index: usize = readings.first()?.options.text("place")?.parse().ok()?;
        let seen =
            self.sighting(survey, places.get(index).filter(|_| reason.is_some() || !must_settle)?)?;
        survey.coded(&seen).or_else(|| survey.uncoded(&seen))
    }
}
