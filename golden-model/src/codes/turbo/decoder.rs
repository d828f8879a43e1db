//! The turbo decoder's settings and its schedule: the two components take turns until every bit
//! is sure.

use super::TurboCode;
use super::fixed_point::FixedPoint;
use super::map::Map;
use super::max_log::MaxLog;
use super::permutation::permutation;
use super::trellis::Component;
use super::windows::Windows;
use crate::options::{Options, SettingsError};
use crate::setting::{Key, Setting};
use crate::symbols::pack;

/// The top of the confidence scale, at which decoding stops early.
pub const MOST_CONFIDENT: u8 = 15;
/// The least confidence of a frame on which the decoder has converged.
pub const CONVERGED: u8 = 2;

/// `--soft-bits`.
pub const SOFT_BITS: Key<usize> =
    Key::new("soft-bits", "Bits of a channel value in the turbo core").within(4..=6).or("5");
/// `--iterations`.
pub const ITERATIONS: Key<usize> =
    Key::new("iterations", "Most iterations of the turbo decoder").within(1..=31).or("10");
/// `--all-iterations`.
pub const ALL_ITERATIONS: Key<bool> =
    Key::new("all-iterations", "Never stop the turbo decoder early");

/// The flags that [`DecoderSettings::new`] reads.
pub const DECODER_SETTINGS: &[Setting] =
    &[SOFT_BITS.setting, ITERATIONS.setting, ALL_ITERATIONS.setting];

/// How a turbo code is decoded, in the model and in the core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DecoderSettings {
    code: TurboCode,
    soft_bits: usize,
    iterations: usize,
    /// Those of the quick attempt. They cost little, so by default it has twice as many.
    quick_iterations: usize,
    stops_early: bool,
}

impl DecoderSettings {
    /// Checks the options named in [`DECODER_SETTINGS`], and ignores others.
    pub fn new(code: TurboCode, options: &Options) -> Result<Self, SettingsError> {
        let iterations = ITERATIONS.read(options)?;
        Ok(Self {
            code,
            soft_bits: SOFT_BITS.read(options)?,
            iterations,
            quick_iterations: iterations << usize::from(!ITERATIONS.setting.is_given(options)),
            stops_early: !ALL_ITERATIONS.read(options)?,
        })
    }

    /// The code.
    pub fn code(&self) -> TurboCode {
        self.code
    }

    /// The most iterations on one codeblock. Each is a pass of both components.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// Whether decoding ends after the first pass that reaches [`MOST_CONFIDENT`].
    pub fn stops_early(&self) -> bool {
        self.stops_early
    }

    /// The number formats of the fixed-point decoder.
    pub fn fixed_point(&self) -> FixedPoint {
        FixedPoint::new(self.code.rate(), self.soft_bits)
    }

    /// The flags that give these settings, without those of the code.
    pub fn options(&self) -> Options {
        Options::default()
            .and(SOFT_BITS, self.soft_bits)
            .and(ITERATIONS, self.iterations)
            .and(ALL_ITERATIONS, !self.stops_early)
    }
}

/// What the decoder can say of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// How sure the least sure bit is, from 0 to [`MOST_CONFIDENT`]: about the natural logarithm
    /// of its odds.
    pub confidence: u8,
    /// The iterations that were begun in the attempt that gave the frame.
    pub iterations: u8,
}

impl Outcome {
    /// Whether every bit has left the fence. It is no proof that the frame is right.
    pub fn converged(&self) -> bool {
        self.confidence >= CONVERGED
    }
}

/// The arithmetic of both component decoders.
pub trait Components: Send {
    /// Starts on a codeblock.
    fn load(&mut self, symbols: &[i8], permutation: &[usize]);

    /// Runs one component, which reads the frame's bits in `order`. Returns the confidence, and
    /// rewrites every decision; a quick attempt need do so only at [`MOST_CONFIDENT`].
    fn pass(&mut self, component: Component, order: &[usize], decisions: &mut [bool]) -> u8;
}

/// Turns codeblocks of soft symbols into frames. It is never told the noise level.
pub struct Decoder {
    settings: DecoderSettings,
    /// Each in turn, until one is sure, with its most iterations.
    attempts: Vec<(Box<dyn Components>, usize)>,
    /// The order in which each component reads the frame.
    orders: [Vec<usize>; 2],
    decisions: Vec<bool>,
}

impl Decoder {
    /// The decoder at full precision: a quick attempt, and exact MAP unless that is sure.
    pub fn new(settings: DecoderSettings) -> Self {
        let rate = settings.code.rate();
        Self::with(settings, Box::new(Windows::new(rate)), Box::new(Map::new(rate)))
    }

    /// The same, with other ways to run the two. If it never stops early, only the exact one runs.
    pub fn with(
        settings: DecoderSettings,
        quick: Box<dyn Components>,
        exact: Box<dyn Components>,
    ) -> Self {
        let (quick, exact) = ((quick, settings.quick_iterations), (exact, settings.iterations));
        Self::of(settings, if settings.stops_early { vec![quick, exact] } else { vec![exact] })
    }

    /// The decoder that `turbo-decoder` equals bit for bit.
    pub fn fixed_point(settings: DecoderSettings) -> Self {
        Self::of(
            settings,
            vec![(Box::new(MaxLog::new(settings.fixed_point())), settings.iterations)],
        )
    }

    fn of(settings: DecoderSettings, attempts: Vec<(Box<dyn Components>, usize)>) -> Self {
        let bits = settings.code.frame_bits();
        let orders = [(0..bits).collect(), permutation(bits)];
        Self { settings, attempts, orders, decisions: vec![false; bits] }
    }

    /// Appends the frame of one derandomized codeblock.
    ///
    /// # Panics
    /// If the codeblock's length is not the code's.
    pub fn decode(&mut self, codeblock: &[i8], frame: &mut Vec<u8>) -> Outcome {
        assert_eq!(codeblock.len(), self.settings.code.codeblock_symbols(), "a whole codeblock");
        let mut outcome = Outcome { confidence: 0, iterations: 0 };
        'attempts: for (components, most) in &mut self.attempts {
            components.load(codeblock, &self.orders[Component::B as usize]);
            for iterations in 1..=*most as u8 {
                for component in [Component::A, Component::B] {
                    let order = &self.orders[component as usize];
                    let confidence = components.pass(component, order, &mut self.decisions);
                    outcome = Outcome { confidence, iterations };
                    if self.settings.stops_early && confidence == MOST_CONFIDENT {
                        break 'attempts;
                    }
                }
            }
        }
        frame.extend(self.decisions.as_chunks().0.iter().map(|&bits| pack(bits)));
        outcome
    }
}
