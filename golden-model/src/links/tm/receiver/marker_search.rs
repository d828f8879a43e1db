//! What the marker looks like among channel symbols (CCSDS 101.0-B-6, 5.2.2).

use super::settings::most_errors;
use crate::codes::convolutional::viterbi::Slot;
use crate::codes::convolutional::{ConvolutionalCode, MEMORY};
use crate::codes::nrz_m;
use crate::links::tm::{Modulation, Settings};
use crate::symbols::Symbols;

/// No more of a long marker than this many symbols on each rail is looked for.
const MOST_RAIL_SYMBOLS: usize = 32;

/// The symbols of the marker that do not depend on the data before it, at one puncture phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pattern {
    /// The first, third, fifth symbol and so on, then the others; the last of each lowest.
    pub halves: [u64; 2],
    /// The slot of the first symbol in the puncturing period.
    pub slot: usize,
}

/// One way in which the marker may lie in the input.
///
/// The input alternates between two rails, I and Q, whatever the modulation. Exchanging the rails
/// is the same as moving Q by one pair against I, so every QPSK and OQPSK mapping comes down to a
/// lag of Q, its sign, and the polarity of the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hypothesis {
    /// The index of its [`Pattern`].
    pub pattern: usize,
    /// The pairs by which Q is delayed, I being delayed by [`MarkerSearch::skew`].
    pub lag: usize,
    /// Whether the pattern starts on Q.
    pub starts_on_q: bool,
    /// The slot of the I symbol [`MarkerSearch::delay`] pairs before the pattern's last.
    pub slot: usize,
    /// The bits from the first that this pair completes to the first of the marker.
    pub lead: usize,
}

/// The patterns and thresholds with which the aligner looks for the marker.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MarkerSearch {
    /// One pattern for each puncture phase.
    pub patterns: Vec<Pattern>,
    /// Every hypothesis. Of two that fit equally well, the earlier is taken.
    pub hypotheses: Vec<Hypothesis>,
    /// The length of each half of a pattern.
    pub rail_symbols: usize,
    /// The symbols in a puncturing period: 1 without a convolutional code.
    pub period: usize,
    /// The pairs by which Q may lie before or after its I. If not 0, Q may also be inverted.
    pub skew: usize,
    /// The pairs by which symbols are held back, so that a finding applies from the marker's start.
    pub delay: usize,
    /// The pairs from one marker to the next, to the nearest.
    pub spacing: usize,
    /// The most wrong symbols in a marker that confirms the alignment where one is due.
    pub lock: usize,
    /// The most in such a marker of which the frame synchronizer is given notice.
    pub vouching: usize,
    /// The most in one that changes the alignment where a marker is due. A side lobe must not.
    pub clear: usize,
    /// The most in one that changes it after a single missing marker.
    pub likely: usize,
    /// The most in one that changes it after two, or that is noticed though it comes late.
    pub weak: usize,
}

impl MarkerSearch {
    /// The pairs before its due place from which a marker confirms the alignment.
    pub const EARLY: usize = 2;
    /// The pairs after its due place at which a marker is missing.
    pub const LATE: usize = 1;
    /// The pairs after that in which a weak marker is still noticed. Any later, it would more likely
    /// be a false one that displaces the flywheel.
    pub const GAP: usize = 2048;

    /// The search that `link` needs: none for BPSK without a convolutional code.
    pub fn new(link: &Settings) -> Option<Self> {
        let skew = match link.modulation() {
            Modulation::Bpsk => 0,
            Modulation::Qpsk => 1,
            Modulation::Oqpsk => 2,
        };
        let mut levels: Vec<bool> = Symbols::from(link.marker()).iter().collect();
        if let Some(mut encoder) = link.nrz().map(nrz_m::Encoder::new) {
            levels.iter_mut().for_each(|bit| *bit = encoder.encode_bit(*bit));
        }
        let (known, period, unknown_bits): (Vec<(usize, Vec<bool>)>, _, _) =
            match link.convolutional() {
                None if skew == 0 => return None,
                None => (vec![(0, levels)], 1, 0),
                Some(code) => {
                    // Up to polarity, the level before an NRZ-M marker is known too.
                    levels.splice(..0, link.nrz().map(|_| false));
                    let phases = (0..code.period_bits()).map(|phase| encoded(code, phase, &levels));
                    (phases.collect(), code.period_symbols(), code.memory())
                }
            };
        let shortest = known.iter().map(|(_, symbols)| symbols.len()).min()?;
        let rail_symbols = (shortest / 2).min(MOST_RAIL_SYMBOLS);
        let pattern = |(slot, symbols): &(usize, Vec<bool>)| {
            let half = |first| symbols.iter().skip(first).step_by(2).take(rail_symbols);
            let word = |first| half(first).fold(0, |word, &one| word << 1 | u64::from(one));
            Pattern { halves: [word(0), word(1)], slot: *slot }
        };
        let patterns: Vec<Pattern> = known.iter().map(pattern).collect();

        let phases = patterns.len();
        let delay = rail_symbols + (unknown_bits * period).div_ceil(2 * phases);
        let mut lags: Vec<usize> = (0..=2 * skew).collect();
        lags.sort_by_key(|lag| lag.abs_diff(skew));
        let slots = link.convolutional().map_or(vec![Slot::OnlyFirst], Slot::period);
        let mut hypotheses = Vec::new();
        for &lag in &lags {
            for (pattern, Pattern { slot, .. }) in patterns.iter().enumerate() {
                for starts_on_q in [false, true] {
                    let back = 2 * (delay - rail_symbols) + if starts_on_q { 1 } else { 2 };
                    let slot = (slot + period - back % period) % period;
                    let bits = slots.iter().cycle().skip(slot).take(back);
                    // In MetOp's order a period's third bit sends the second's symbol too.
                    let is_late = unknown_bits > MEMORY && pattern == 2;
                    let lead = bits.filter(|&&slot| slot != Slot::Opens).count()
                        + usize::from(is_late)
                        - unknown_bits
                        + usize::from(link.nrz().is_some() && unknown_bits > 0);
                    hypotheses.push(Hypothesis { pattern, lag, starts_on_q, slot, lead });
                }
            }
        }

        // The chances are those of a false marker at each symbol, over all phases, lags and signs.
        let tries = (phases * lags.len() * if skew == 0 { 2 } else { 4 }) as f64;
        let cadu_bits = 8 * link.marker().len() + link.coding().codeblock_bits();
        Some(Self {
            patterns,
            hypotheses,
            rail_symbols,
            period,
            skew,
            delay,
            spacing: (cadu_bits * period + phases) / (2 * phases),
            lock: most_errors(2 * rail_symbols, 5e-3),
            vouching: most_errors(2 * rail_symbols, 3e-4),
            clear: most_errors(2 * rail_symbols, 1e-6 / tries),
            likely: most_errors(2 * rail_symbols, 2e-6 / tries),
            weak: most_errors(2 * rail_symbols, 5e-5 / tries),
        })
    }

    /// The slot to start from, so that the stream's first symbol is the first of a period.
    pub fn first_slot(&self) -> usize {
        (self.period - 2 * (self.delay + self.skew) % self.period) % self.period
    }
}

/// The symbols that `bits` alone decide, the first of them sent for bit `phase` of a period, and
/// the slot of that symbol.
fn encoded(code: ConvolutionalCode, phase: usize, bits: &[bool]) -> (usize, Vec<bool>) {
    let slot = code.symbols_for(phase as u64) as usize;
    let mut symbols = Vec::new();
    for (bits, phase) in bits.windows(code.memory() + 1).zip(phase..) {
        let window = bits.iter().fold(0, |window, &bit| window >> 1 | u8::from(bit) << 7);
        symbols.extend(code.sent(phase).into_iter().map(|output| output.of(window)));
    }
    (slot, symbols)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Options;

    #[test]
    fn the_standard_marker_has_52_known_symbols_at_rate_one_half() {
        let link = Settings::new(&Options::from_flags("--rs 223 --conv 1/2")).unwrap();
        let search = MarkerSearch::new(&link).unwrap();
        let [even, odd] = search.patterns[0].halves;
        let pairs =
            (0..search.rail_symbols).map(|i| ((even >> i & 1) << 1 | odd >> i & 1) << (2 * i));
        assert_eq!(pairs.sum::<u64>(), 0x5608_1C97_1AA7_3D3E & ((1 << 52) - 1));
        assert_eq!([search.clear, search.likely, search.weak, search.lock], [8, 8, 11, 16]);
    }
}
