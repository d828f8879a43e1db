//! Telemetry: the marker in each view of the recording, then the code behind it.

mod codeblocks;
mod custom_marker;
mod iterative;
mod link;
mod reed_solomon;
mod uncoded;

use std::rc::Rc;

pub use codeblocks::in_codeblocks;
use spacefec_model::codes::turbo;
use spacefec_model::links::tm::Period;
use spacefec_model::links::tm::marker::{self, EMBEDDED, LONG, STANDARD};
use spacefec_model::options::Choice;
use spacefec_model::symbols::Symbols;

use crate::chance::{self, CONVINCING};
use crate::effort::{Effort, Work};
use crate::finding::counted;
use crate::inner_code::{self, Suspect};
use crate::markers::{Correlator, Hit, Markers};
use crate::view::{Layers, Rails, View};
use crate::{Finding, Grade, MOST_SYMBOLS, Scope, Search};

/// The randomizers, the standard's first.
const RANDOMIZERS: [Option<Period>; 3] = [Some(Period::Short), None, Some(Period::Long)];
/// The most sightings behind which a code is looked for.
const MOST_SIGHTINGS: usize = 6;
/// The excess of parity checks, in standard deviations, that is worth telling of.
const NOTABLE: f32 = 10.0;

/// A marker in a view.
#[derive(Clone)]
struct Sighting {
    view: Rc<View>,
    markers: Markers,
    /// The layers under which the same marker comes elsewhere, as after a slip of the carrier.
    elsewhere: Vec<Layers>,
    /// Whether the marker was learnt from the recording, so that its polarity is not known.
    is_learnt: bool,
}

impl Sighting {
    /// The sightings in `view` of those of `markers` that it has.
    fn all(view: &Rc<View>, markers: &[Vec<u8>], is_learnt: bool) -> Vec<Self> {
        let correlator = Correlator::new(&view.soft, view.layers.nrz.is_none());
        let sighting =
            |markers| Self { view: Rc::clone(view), markers, elsewhere: Vec::new(), is_learnt };
        markers.iter().filter_map(|marker| correlator.find(marker)).map(sighting).collect()
    }

    /// The same in a differential view. Without a convolutional code, NRZ-S is among the mappings
    /// of NRZ-M already.
    fn differential(view: &View, markers: &[Vec<u8>]) -> Vec<Self> {
        let marks = Rc::new(view.differential());
        let spaces = view.layers.inner.map(|_| Rc::new(marks.of_spaces()));
        [marks].iter().chain(&spaces).flat_map(|view| Self::all(view, markers, false)).collect()
    }

    /// Whether most of these hits lie on those of `other`, as a part of its marker does.
    fn is_shadow_of(&self, other: &Self) -> bool {
        let place = |sighting: &Self, hit: &Hit| sighting.view.layers.symbol_at(hit.end);
        let reach = 2 * other.markers.length().max(self.markers.length());
        let lies_on_other = |hit: &&Hit| {
            let (own, hits) = (place(self, hit), &other.markers.hits);
            let next = hits.partition_point(|theirs| place(other, theirs) + reach < own);
            hits.get(next).is_some_and(|theirs| place(other, theirs) <= own + reach)
        };
        2 * self.markers.hits.iter().filter(lies_on_other).count() > self.markers.hits.len()
    }

    /// Whether the marker is there, with so much evidence.
    fn shows(&self, bits: f64) -> bool {
        self.markers.evidence >= bits && self.is_genuine()
    }

    /// Whether the hits are the marker itself, and not other bits that every frame has and that
    /// resemble it: those are wrong in the same places each time.
    fn is_genuine(&self) -> bool {
        let (length, hits) = (self.markers.length(), &self.markers.hits);
        let mut errors = vec![0; length];
        for (place, one) in Symbols::from(&self.markers.marker[..]).iter().enumerate() {
            let is_wrong = |hit: &&Hit| {
                (self.view.soft[hit.end - length + place] > 0) != (one != hit.inverted)
            };
            errors[place] = hits.iter().filter(is_wrong).count();
        }
        let always = errors.iter().filter(|&&count| 8 * count > 7 * hits.len()).count();
        let rate = errors.iter().sum::<usize>() as f64 / (length * hits.len()) as f64;
        always < 2
            || -rate.log2() * (always * hits.len()) as f64 - chance::placing(always, length)
                < CONVINCING / 2.0
    }

    /// Whether `other` is this link under another mapping or puncture phase.
    fn is_like(&self, other: &Self) -> bool {
        let kind = |Layers { inner, nrz, .. }| (inner.map(|inner| inner.code), nrz);
        self.markers.marker == other.markers.marker
            && kind(self.view.layers) == kind(other.view.layers)
    }
}

/// The views of a recording that may hold frames, and the standard's markers in them.
pub struct Survey<'a> {
    symbols: &'a [i8],
    suspects: Vec<Suspect>,
    /// The recording decoded under each suspect.
    decoded: Vec<Rc<View>>,
    /// The best first.
    sightings: Vec<Sighting>,
    pub effort: Effort,
}

impl<'a> Survey<'a> {
    pub fn new(symbols: &'a [i8], effort: Effort) -> Self {
        let suspects = inner_code::suspects(symbols);
        let decode =
            |suspect: &Suspect| Rc::new(View::new(symbols, suspect.rails, Some(suspect.inner)));
        let decoded: Vec<Rc<View>> = suspects.iter().map(decode).collect();
        let short = [STANDARD.to_vec(), EMBEDDED.to_vec()];
        let every =
            [&short[..], &Vec::from_iter(turbo::Rate::ALL.iter().copied().map(marker::turbo))]
                .concat();

        let mut seen = Vec::new();
        let direct = Rails::all().map(|rails| Rc::new(View::new(symbols, rails, None)));
        for view in direct.chain(decoded.iter().cloned()) {
            let markers = if view.layers.inner.is_some() { &short[..] } else { &every };
            seen.extend(Sighting::all(&view, markers, false));
            seen.extend(Sighting::differential(&view, &short));
        }
        seen.sort_by(|a, b| b.markers.evidence.total_cmp(&a.markers.evidence));

        let mut sightings: Vec<Sighting> = Vec::new();
        for sighting in seen {
            if sightings.iter().any(|better| sighting.is_shadow_of(better)) {
                continue;
            }
            let like = sightings.iter_mut().find(|better| better.is_like(&sighting));
            let is_as_clear = |better: &&mut Sighting| {
                sighting.shows(CONVINCING / 2.0)
                    && sighting.markers.usual_bits() >= 0.75 * better.markers.usual_bits()
            };
            if let Some(better) = like.filter(is_as_clear) {
                better.elsewhere.push(sighting.view.layers);
            }
            sightings.push(sighting);
        }
        sightings.truncate(MOST_SIGHTINGS);
        effort.count(Work::Pass(8 * decoded.len() * symbols.len()));
        // The standards' markers are few, and get the most that any stage does.
        effort.renew(MOST_SYMBOLS, true);
        Self { symbols, suspects, decoded, sightings, effort }
    }

    /// The 64-bit markers among the symbols as they are, which other links have too.
    pub fn long_markers(&self) -> Option<&Markers> {
        let direct = self.sightings.iter().filter(|seen| seen.view.layers == Layers::default());
        direct.map(|seen| &seen.markers).find(|markers| markers.marker == LONG)
    }

    /// Offers the telemetry link, or what there is of one.
    pub fn find(&self, scope: Scope, search: &mut Search) {
        let is_other_link = search.grade() == Some(Grade::Checked);
        let worth = |seen: &&Sighting| !(is_other_link && seen.markers.marker == LONG);
        // Without a randomizer, the frames of a sliced stream show their markers through the code.
        let mut uncoded = Search::default();
        for seen in self.sightings.iter().filter(worth) {
            if let Some(coded) = self.coded(seen) {
                search.offer(Some(coded));
                break;
            }
            if uncoded.finding.is_none() {
                uncoded.offer(self.uncoded(seen));
            }
        }
        search.offer(uncoded.finding.or(uncoded.guess));
        if search.grade() == Some(Grade::Checked) {
            return;
        }
        let marked = self.sightings.iter().find(|seen| seen.shows(2.0 * CONVINCING));
        if scope == Scope::Any {
            search.offer(custom_marker::find(self, marked.is_none()));
        }
        if let Some(seen) = marked {
            let (markers, cause) = (link::describe_markers(seen), link::why_no_code(seen));
            search.clues.push(format!("{markers}, but no code decodes what follows: {cause}"));
        } else if let Some(best) = self.suspects.first().filter(|best| best.deviations > NOTABLE) {
            search.clues.push(format!(
                "the symbols pass the parity checks of {}, by {}, but hold none of the standards' markers",
                Layers { rails: best.rails, inner: Some(best.inner), nrz: None }.options(&[]),
                counted(best.deviations as usize, "standard deviation"),
            ));
        }
    }

    /// The link of a sighting, if a block code decodes behind its markers.
    fn coded(&self, seen: &Sighting) -> Option<Finding> {
        reed_solomon::find(self, seen).or_else(|| iterative::find(self, seen))
    }

    fn uncoded(&self, seen: &Sighting) -> Option<Finding> {
        uncoded::find(self, seen)
    }
}
