//! What a link tells `ber` about itself, and one batch of frames through it.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_fast::Fast;
use spacefec_model::channel::Noise;
use spacefec_model::channel::tally::Tally;
use spacefec_model::links::{Link, Sending};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::setting::Setting;
use spacefec_model::stream::{self, Error};
use spacefec_sim::Engine;

use crate::links;

/// A link that `ber` can measure.
pub struct Subject {
    /// The link. Its two ends are those of `encode` and `decode`.
    pub link: Link,
    /// Flags that work, with a channel, for the example in the help.
    pub example: &'static str,
    /// Its flags.
    pub settings: fn() -> Vec<Setting>,
    pub experiment: fn(&Options) -> Result<Experiment, SettingsError>,
}

/// Makes random bytes a legal frame, by writing a CRC for instance.
pub type Shape = Box<dyn Fn(&mut [u8]) + Sync>;

/// What is sent through a link with given settings.
pub struct Experiment {
    /// The length of the random frames: five bytes or more, so that each is known by its content.
    pub frame_bytes: usize,
    /// Transfer frame bits for each channel symbol, leaving the markers out.
    pub rate: f64,
    /// Frames that are sent, but not counted, before each batch: for a receiver that acquires a
    /// stream once.
    pub lead_in: usize,
    /// The same after each batch: for a receiver that judges a frame by the next.
    pub lead_out: usize,
    pub shape: Shape,
    /// What theory says, to be shown beside the measurements.
    pub formulas: Vec<Formula>,
}

/// The link under test. Each batch builds its own two ends, the transmitter from the model.
#[derive(Clone, Copy)]
pub struct Path<'a> {
    pub link: Link,
    pub options: &'a Options,
    pub engine: Engine,
}

/// A probability as a function of the channel.
pub struct Formula {
    /// Its field in the JSON output.
    pub field: &'static str,
    /// Its heading in the table and its name in the plot.
    pub heading: &'static str,
    /// Whether it predicts the frame error rate, and so belongs in the plot.
    pub plotted: bool,
    /// NaN where nothing is known.
    pub value: Box<dyn Fn(Noise) -> f64 + Sync>,
}

impl Experiment {
    /// Frames of random bytes, every one of them counted.
    pub fn new(frame_bytes: usize, rate: f64) -> Self {
        Self {
            frame_bytes,
            rate,
            lead_in: 0,
            lead_out: 0,
            shape: Box::new(|_| ()),
            formulas: Vec::new(),
        }
    }

    /// The frames of a batch: enough to make starting a receiver cheap, and few enough to share out.
    pub(super) fn batch_frames(&self) -> u64 {
        ((1 << 15) / self.frame_bytes as u64).clamp(32, 1024)
    }

    /// Sends `frames` frames as one stream. Data and noise follow from `seed` and `batch` alone, so
    /// every point of a curve sees the same noise at its own strength, and every engine the same.
    pub(super) fn run_batch(
        &self,
        path: Path,
        noise: Noise,
        seed: u64,
        batch: u64,
        frames: u64,
    ) -> Result<Tally, Error> {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        key[8..16].copy_from_slice(&batch.to_le_bytes());
        let mut rng = StdRng::from_seed(key);
        let noise_seed = rng.r#gen();

        let scored = self.lead_in..self.lead_in + frames as usize;
        let mut sent = vec![vec![0; self.frame_bytes]; scored.end + self.lead_out];
        for frame in &mut sent {
            rng.fill(&mut frame[..]);
            (self.shape)(frame);
        }
        let mut transmitter = Sending::new(path.link, path.options)?.model(&Fast);
        let mut receiver = links::receiver(path.link, path.options, path.engine)?;
        let symbols = stream::transmit(&mut *transmitter, &sent)?;
        let received = stream::receive(
            &mut *receiver,
            &spacefec_fast::noise::soft(noise, noise_seed, &symbols),
        )?;
        Ok(Tally::of(&sent, scored, &received))
    }
}
