//! A recording with the layers under the marker undone: rails, convolutional code and NRZ-M.

use spacefec_fast::Fast;
use spacefec_model::codes::convolutional::viterbi::{Depuncturer, Precision, Slot};
use spacefec_model::codes::convolutional::{ConvolutionalCode, Order, Rate};
use spacefec_model::codes::nrz_m::Nrz;
use spacefec_model::links::tm::{Modulation, NRZ_M, NRZ_S};
use spacefec_model::options::Options;
use spacefec_model::parts::Parts;
use spacefec_model::soft;
use spacefec_model::stream::SOFT_LEVEL;

/// How the odd symbols, Q, lie against the even ones, I. Every turn or mirror image of QPSK and
/// OQPSK is one of these, up to the polarity of the whole and a shift by one symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rails {
    /// The pairs by which Q comes late.
    pub lag: isize,
    pub inverts_q: bool,
}

impl Rails {
    /// Every lag, the smallest first.
    pub const LAGS: [isize; 5] = [0, 1, -1, 2, -2];

    /// Every mapping, that of BPSK first.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::LAGS
            .into_iter()
            .flat_map(|lag| [false, true].map(|inverts_q| Self { lag, inverts_q }))
    }

    /// The simplest modulation whose receiver resolves this mapping.
    pub fn modulation(self) -> Modulation {
        match (self.lag.abs(), self.inverts_q) {
            (0, false) => Modulation::Bpsk,
            (0 | 1, _) => Modulation::Qpsk,
            _ => Modulation::Oqpsk,
        }
    }

    /// The symbols as they were sent. None is -128, so each has a negative.
    pub fn undo(self, symbols: &[i8]) -> Vec<i8> {
        let mut sent: Vec<i8> = symbols.iter().map(|&symbol| symbol.max(-i8::MAX)).collect();
        let sign = if self.inverts_q { -1 } else { 1 };
        let (early, late) = (self.lag.min(0).unsigned_abs(), self.lag.max(0).unsigned_abs());
        let (pairs, came) = (sent.as_chunks_mut::<2>().0, symbols.as_chunks::<2>().0);
        pairs.iter_mut().for_each(|pair| pair[1] = 0);
        let came = came.get(late..).unwrap_or_default();
        for (pair, came) in pairs.get_mut(early..).unwrap_or_default().iter_mut().zip(came) {
            pair[1] = came[1].max(-i8::MAX).wrapping_mul(sign);
        }
        sent
    }
}

/// A convolutional code, and where its puncturing periods start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InnerCode {
    pub code: ConvolutionalCode,
    /// The index of a symbol that starts a period.
    pub phase: usize,
}

/// What has been undone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layers {
    pub rails: Rails,
    pub inner: Option<InnerCode>,
    pub nrz: Option<Nrz>,
}

impl Layers {
    /// The symbol order under which these layers are BPSK, if there is one. At rate 1/2 a code's
    /// two symbols are a pair's two rails, so each order is also a mapping of QPSK.
    pub fn bpsk_order(self) -> Option<Order> {
        let basic = self.inner.filter(|inner| inner.code.rate() == Rate::Half);
        match (self.rails.lag, basic.map(|inner| inner.phase), self.rails.inverts_q) {
            (0, _, false) => Some(Order::Ccsds),
            (0, Some(_), true) => Some(Order::CcsdsUninverted),
            (1, Some(1), false) | (-1, Some(0), false) => Some(Order::NasaDsn),
            (1, Some(1), true) | (-1, Some(0), true) => Some(Order::NasaDsnUninverted),
            _ => None,
        }
    }

    fn is_nrz_s_in_disguise(self) -> bool {
        let rails = Rails { lag: 0, inverts_q: true };
        self == Self { rails, inner: None, nrz: Some(Nrz::Mark) }
    }

    /// The flags that undo these layers and those of `others`, which differ in their mapping.
    pub fn options(self, others: &[Self]) -> Options {
        // Without a code between them, inverting every other level turns NRZ-M into NRZ-S.
        if self.is_nrz_s_in_disguise() && others.is_empty() {
            return Self { nrz: Some(Nrz::Space), ..Self::default() }.options(&[]);
        }
        let mut options = Nrz::options(self.nrz, [NRZ_M, NRZ_S]);
        if let Some(inner) = self.inner {
            options =
                options.with("conv", inner.code.rate()).with("conv-order", inner.code.order());
        }
        let shared = |&order: &Order| others.iter().all(|other| other.bpsk_order() == Some(order));
        let is_offset = |layers: &Self| layers.rails.modulation() == Modulation::Oqpsk;
        match self.bpsk_order().filter(shared) {
            Some(Order::Ccsds) => options,
            Some(order) => options.with("conv-order", order),
            None if is_offset(&self) || others.iter().any(is_offset) => {
                options.with("modulation", Modulation::Oqpsk)
            }
            None => options.with("modulation", Modulation::Qpsk),
        }
    }

    /// The index in the recording of the bit at `index`, to within a few symbols.
    pub fn symbol_at(self, index: usize) -> usize {
        self.inner.map_or(index, |inner| inner.code.symbols_for(index as u64) as usize)
    }
}

/// The soft bits in which markers and codeblocks lie, if the layers are the right ones.
#[derive(Clone, Debug)]
pub struct View {
    pub layers: Layers,
    pub soft: Vec<i8>,
}

impl View {
    /// Undoes the rails, and then the convolutional code if there is one.
    pub fn new(symbols: &[i8], rails: Rails, inner: Option<InnerCode>) -> Self {
        let sent = rails.undo(symbols);
        let soft = match inner {
            Some(inner) => viterbi(&sent, inner),
            None => sent,
        };
        Self { layers: Layers { rails, inner, nrz: None }, soft }
    }

    /// This view with NRZ-M undone too. A change of level is as sure as the less sure level.
    pub fn differential(&self) -> Self {
        let change = |before: i8, now: i8| {
            let sure = before.wrapping_abs().min(now.wrapping_abs());
            if (before > 0) == (now > 0) { sure.wrapping_neg() } else { sure }
        };
        let mut soft = Vec::from_iter(self.soft.first().copied());
        let later = self.soft.get(1..).unwrap_or_default();
        soft.extend(self.soft.iter().zip(later).map(|(&before, &now)| change(before, now)));
        Self { layers: Layers { nrz: Some(Nrz::Mark), ..self.layers }, soft }
    }

    /// A differential view as NRZ-S, which gives the complement.
    pub fn of_spaces(&self) -> Self {
        let soft = self.soft.iter().map(|bit| bit.wrapping_neg()).collect();
        Self { layers: Layers { nrz: Some(Nrz::Space), ..self.layers }, soft }
    }

    /// Up to `count` whole bytes from the bit at `start` on.
    pub fn bytes(&self, start: usize, count: usize, inverted: bool) -> Vec<u8> {
        let rest = self.soft.get(start..).unwrap_or_default();
        let mut bytes = pack(&rest[..rest.len().min(8 * count)]);
        bytes.iter_mut().filter(|_| inverted).for_each(|byte| *byte = !*byte);
        bytes
    }
}

/// The hard decisions of as many symbols as make whole bytes.
pub fn pack(symbols: &[i8]) -> Vec<u8> {
    soft::signs(&symbols[..symbols.len() / 8 * 8])
}

/// The soft symbol of a sure bit.
pub fn level(one: bool) -> i8 {
    if one { SOFT_LEVEL } else { -SOFT_LEVEL }
}

fn viterbi(symbols: &[i8], InnerCode { code, phase }: InnerCode) -> Vec<i8> {
    let (slots, mut depuncturer) = (Slot::period(code), Depuncturer::new(code));
    let placed = symbols.iter().zip(slots.iter().cycle().skip(slots.len() - phase));
    let (mut decoder, mut bits) = (Fast.viterbi(code, Precision::FULL), Vec::new());
    let mut steps = Vec::with_capacity(symbols.len());
    for (&symbol, &slot) in placed {
        steps.extend(depuncturer.push(symbol, slot));
        depuncturer.put_back(slot, &mut steps);
    }
    decoder.steps(&steps, &mut bits);
    decoder.finish(&mut bits);
    bits.into_iter().map(level).collect()
}
