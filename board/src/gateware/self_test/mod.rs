//! The self-tests: a link's two ends and a faulty channel, on the chip.

mod injector;
mod loopback;
mod pattern;

use injector::Damage;
use loopback::{Corrections, Loopback};
use spacefec_gateware::catalogue::Spec;
use spacefec_gateware::links::tm::receiver::tuser;
use spacefec_hdl::design::Design;
use spacefec_model::links::{Link, WIDTH};
use spacefec_model::options::Options;
use spacefec_model::setting::Key;
use spacefec_model::stream::Error;

use super::Socket;

/// More clocks than a self-test takes for a frame, or for its first.
pub const LONGEST_SILENCE: u64 = 50_000;
/// Far beyond what either code corrects.
const MOST_ERRORS: usize = 32;

/// One self-test.
#[derive(Clone, Copy, Debug)]
pub struct SelfTest {
    /// Its name on the command line, in the place of a core's.
    pub name: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// The link under test.
    pub link: Link,
    /// The most errors that the code corrects, as the default of `--errors`.
    correctable: &'static str,
    flags: &'static str,
    frame_bytes: usize,
    /// With the most errors that the code corrects.
    damage: Damage,
    /// The place and the width of the count of corrections in the receiver's `tuser`.
    count: (usize, usize),
}

/// Every self-test.
pub const SELF_TESTS: &[SelfTest] = &[
    SelfTest {
        name: "tc-self-test",
        summary: "tc-tx, a wrong bit in each BCH codeblock, and tc-rx, on the chip",
        link: Link::Tc,
        correctable: "1",
        flags: "--mode sec --randomizer 255",
        frame_bytes: 8 * 7,
        damage: Damage {
            symbol_bits: 1,
            first: 16,
            codewords: 8,
            length: 63,
            filler: true,
            errors: 1,
        },
        count: (4, 4),
    },
    SelfTest {
        name: "tm-self-test",
        summary: "tm-tx, 16 wrong bytes in each Reed-Solomon codeword, and tm-rx, on the chip",
        link: Link::Tm,
        correctable: "16",
        flags: "--rs 223",
        frame_bytes: 223,
        damage: Damage {
            symbol_bits: 8,
            first: 4,
            codewords: 1,
            length: 255,
            filler: false,
            errors: 16,
        },
        count: (tuser::CORRECTED, 8),
    },
];

impl SelfTest {
    /// The one flag of a self-test.
    pub fn errors(&self) -> Key<usize> {
        let about = "Wrong symbols in each codeword, of which more than the default fail the test";
        Key::new("errors", about).within(0..=MOST_ERRORS).or(self.correctable)
    }

    /// Builds the test, and appends the Verilog of its two cores to `exports`.
    pub fn build(&self, errors: usize, exports: &mut String) -> Result<Design, Error> {
        let flags = Options::from_flags(self.flags).and(WIDTH, 1);
        let mut socket = |end: &str| {
            let spec = Spec::new(&format!("{}-{end}", self.link), &flags)?;
            Socket::new(spec.design(), &spec.entry().module(), exports)
        };
        let ends = [socket("tx")?, socket("rx")?];
        let (place, bits) = self.count;
        let expected = errors.min(self.damage.errors) * self.damage.codewords;
        let damage = Damage { errors, ..self.damage };
        let test =
            Loopback::new(ends, self.frame_bytes, &damage, Corrections { place, bits, expected });
        Ok(Design::new(test))
    }
}
