//! A core, or a self-test, put together with its shell for one board.

use spacefec_flow::verilog;
use spacefec_gateware::catalogue::{self, CORES, Spec};
use spacefec_gateware::spec::{self, Entry};
use spacefec_hdl::design::Design;
use spacefec_model::links::FRAME_WIDTH;
use spacefec_model::links::Link;
use spacefec_model::options::{Options, SettingsError, either};
use spacefec_model::refuse;
use spacefec_model::stream::Error;
use spacefec_sim::{Load, Stalls, Verilog, workload};

use crate::Board;
use crate::gateware::self_test::{LONGEST_SILENCE, SELF_TESTS, SelfTest};
use crate::gateware::turnaround;
use crate::gateware::{LEAST_CLOCKS_A_BIT, LEAST_CLOCKS_A_SYMBOL, Shell, ShellSettings, Socket};
use crate::protocol::{self, Layout};

/// What a board can hold.
#[derive(Clone, Copy, Debug)]
pub enum Subject {
    /// A core of the catalogue.
    Core(&'static Entry),
    /// Two cores that test each other.
    SelfTest(&'static SelfTest),
}

/// What a subject does with a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It turns frames into symbols.
    Sends,
    /// It turns symbols into frames.
    Receives,
    /// It takes packets up a link, and sends them down again.
    TurnsRound,
    /// It needs none.
    TestsItself,
}

impl Subject {
    /// The cores of the links, then the self-tests.
    pub fn all() -> impl Iterator<Item = Self> {
        (CORES
            .iter()
            .filter(|entry| !matches!(entry.role, spec::Role::Transport | spec::Role::Framing)))
        .map(Self::Core)
        .chain(SELF_TESTS.iter().map(Self::SelfTest))
    }

    /// The subject of that name.
    pub fn find(name: &str) -> Result<Self, SettingsError> {
        let names: Vec<&str> = Self::all().map(Self::name).collect();
        match Self::all().find(|subject| subject.name() == name) {
            Some(subject) => Ok(subject),
            None if catalogue::find(name).is_ok_and(|entry| entry.role == spec::Role::Framing) => {
                refuse!("{name} runs on a board as a part of a transponder: use transponder")
            }
            None if catalogue::find(name).is_ok() => {
                refuse!("{name} joins two clocks, and a board has one: use {}", either(&names))
            }
            None => refuse!("there is no core {name:?}: use {}", either(&names)),
        }
    }

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Core(entry) => entry.name,
            Self::SelfTest(test) => test.name,
        }
    }

    /// What it does, in a line.
    pub fn summary(self) -> &'static str {
        match self {
            Self::Core(entry) => entry.summary,
            Self::SelfTest(test) => test.summary,
        }
    }

    /// The link that it belongs to.
    pub fn link(self) -> Link {
        match self {
            Self::Core(entry) => entry.link.expect("only a transport has no link"),
            Self::SelfTest(test) => test.link,
        }
    }

    /// What it does with a file.
    pub fn role(self) -> Role {
        let Self::Core(entry) = self else { return Role::TestsItself };
        match entry.role {
            spec::Role::Receiver | spec::Role::Decoder => Role::Receives,
            spec::Role::Transponder => Role::TurnsRound,
            _ => Role::Sends,
        }
    }

    /// Whether it is the sending end of a link, whose symbols also go to the header.
    pub fn is_transmitter(self) -> bool {
        matches!(self, Self::Core(entry) if entry.role == spec::Role::Transmitter)
    }
}

/// The choices around the core.
#[derive(Clone, Copy, Debug)]
pub struct Wiring {
    /// The board.
    pub board: &'static Board,
    /// The rate of the serial line.
    pub baud: u64,
    /// The beats of block RAM before the core, if not the default for its role.
    pub buffer: Option<usize>,
    /// The symbols a second on the header from power-up on, or 0.
    pub symbol_rate: u64,
}

impl Wiring {
    /// A rate that both boards' clocks and USB bridges make exactly.
    pub const BAUD: u64 = 1_000_000;
    /// The default buffer of a core that sends: it outlasts the host's going back for a packet.
    pub const BUFFER: usize = 1024;
    const LEAST_BAUD: u64 = 9600;
    const USUAL_BAUDS: [u64; 6] = [9600, 115_200, 1_000_000, 2_000_000, 4_000_000, 6_000_000];

    /// The defaults for a board.
    pub fn new(board: &'static Board) -> Self {
        Self { board, baud: Self::BAUD, buffer: None, symbol_rate: 0 }
    }

    /// The highest rate that the gateware can follow, which spares a simulation most of its clocks.
    pub fn top_baud(board: &Board) -> u64 {
        board.clock_hz / LEAST_CLOCKS_A_BIT as u64
    }

    /// The length of a bit in the gateware, which is all that a simulation needs.
    pub fn clocks_a_bit(&self) -> Result<usize, SettingsError> {
        let (baud, top) = (self.baud, Self::top_baud(self.board));
        match self.clocks_for(baud) {
            Some(clocks) if (Self::LEAST_BAUD..=top).contains(&baud) => Ok(clocks as usize),
            _ => Err(self.refusal()),
        }
    }

    /// Refuses a rate that the board's USB bridge cannot make, or the gateware cannot follow.
    pub fn check_bridge(&self) -> Result<(), SettingsError> {
        if self.crosses_bridge(self.baud) { Ok(()) } else { Err(self.refusal()) }
    }

    /// Sampling on a clock edge already uses up part of a short bit, so the rate may be off by 2%
    /// at most, and not at all below eight clocks.
    fn clocks_for(&self, baud: u64) -> Option<u64> {
        let clock = self.board.clock_hz;
        let clocks = (clock + baud / 2).checked_div(baud)?;
        let off = (clocks * baud).abs_diff(clock);
        (off * 50 <= clock && (clocks >= 8 || off < clocks)).then_some(clocks)
    }

    /// An FTDI bridge divides its highest rate by 1, by 1.5, or by 2 or more in steps of an eighth.
    fn crosses_bridge(&self, baud: u64) -> bool {
        let top = self.board.bridge_baud;
        if !(Self::LEAST_BAUD..=top).contains(&baud) {
            return false;
        }
        let (eighths, clocks) = ((8 * top + baud / 2) / baud, self.clocks_for(baud));
        matches!(eighths, 8 | 12 | 16..)
            && clocks.is_some()
            && clocks == self.clocks_for(8 * top / eighths)
    }

    fn refusal(&self) -> SettingsError {
        let (baud, Board { name, bridge_baud, .. }) = (self.baud, self.board);
        let cause = match baud {
            ..Self::LEAST_BAUD => format!("the lowest rate is {}", Self::LEAST_BAUD),
            _ if baud > *bridge_baud => format!("the USB bridge of {name} ends at {bridge_baud}"),
            _ => format!("the clock of {name} or its USB bridge does not divide to it"),
        };
        let usual = Self::USUAL_BAUDS.into_iter().filter(|&rate| self.crosses_bridge(rate));
        let usual = either(&Vec::from_iter(usual));
        SettingsError(format!("--baud cannot be {baud}: {cause}; use a rate such as {usual}"))
    }

    /// What the phase of the symbol clock gains in a clock, of 2^32.
    pub fn step(&self) -> Result<u32, SettingsError> {
        let (clock, rate) = (self.board.clock_hz, self.symbol_rate);
        let most = clock / LEAST_CLOCKS_A_SYMBOL;
        if rate > most {
            refuse!("--symbol-rate cannot be {rate}: use up to {most} on {}", self.board.name);
        }
        Ok((((rate << 32) + clock / 2) / clock) as u32)
    }
}

/// A whole design.
pub struct Assembly {
    /// What it holds.
    pub subject: Subject,
    /// How that is wired.
    pub wiring: Wiring,
    /// The core's settings, unless it is a self-test.
    pub spec: Option<Spec>,
    /// The subject's flags, defaults included.
    pub settings: Options,
    /// Those that lie outside the standard.
    pub non_standard: Vec<String>,
    /// What its packets hold.
    pub layout: Layout,
    /// The hardware, whose ports are the board's pins.
    pub design: Design,
    /// The same as one file. The cores' modules in it are those that `generate` writes.
    pub verilog: Verilog,
}

impl Assembly {
    /// Checks the settings and builds the design.
    pub fn new(subject: Subject, options: &Options, wiring: Wiring) -> Result<Self, Error> {
        let (name, mut exports) = (subject.name(), String::new());
        let (core, settings, spec) = match subject {
            Subject::Core(_) => {
                let spec = Spec::new(name, options)?;
                let design = match subject.role() {
                    Role::TurnsRound => turnaround::around(&spec)?,
                    _ => spec.design(),
                };
                (design, spec.options(), Some(spec))
            }
            Subject::SelfTest(test) => {
                let errors = test.errors().read(options)?;
                (
                    test.build(errors, &mut exports)?,
                    Options::default().and(test.errors(), errors),
                    None,
                )
            }
        };
        let non_standard = spec.as_ref().map_or(Vec::new(), Spec::non_standard);
        let bits = |port: &str| core.port(port).map_or(0, |port| port.bits);
        let identity = format!("{} {} {name} {settings}", protocol::VERSION, wiring.board.clock_hz);
        let sends = subject.role() == Role::Sends;
        let layout = Layout {
            input_bits: bits("s_axis_tdata"),
            output_bits: bits("m_axis_tdata"),
            user_bits: if sends { 0 } else { bits("m_axis_tuser") },
            fingerprint: crc32fast::hash(identity.as_bytes()) as u16,
        };
        if layout.input_bits >= 32 || layout.output_bits > 32 {
            refuse!("the beats of {name} are too wide for a board: choose a smaller --width");
        }
        if FRAME_WIDTH.read(&settings)? > 1 || (subject.is_transmitter() && layout.output_bits > 16)
        {
            refuse!("a board takes neither --frame-width over 1 nor --width 32: use less");
        }
        let shell = ShellSettings {
            clock_hz: wiring.board.clock_hz,
            clocks_a_bit: wiring.clocks_a_bit()?,
            layout,
            buffer: wiring.buffer.unwrap_or(if sends { Wiring::BUFFER } else { 0 }),
            step: subject.is_transmitter().then_some(wiring.step()?),
        };

        let stem = name.replace('-', "_");
        let socket = Socket::new(core, &format!("spacefec_{stem}"), &mut exports)?;
        let design = Design::new(Shell::new(socket, &shell));
        let module = format!("spacefec_board_{stem}");
        let text = format!(
            "// {name} {settings}\n// on {}, at {} baud. Made by spacefec {}.\n\
             // SPDX-License-Identifier: MIT\n\n{}\n{exports}",
            wiring.board.name,
            wiring.baud,
            env!("CARGO_PKG_VERSION"),
            verilog::print(&design, &module)?
        );
        let verilog = Verilog { text, module, waveform: None };
        Ok(Self { subject, wiring, spec, settings, non_standard, layout, design, verilog })
    }

    /// The most clocks for which the core neither takes nor gives a beat while it has work.
    pub fn patience(&self) -> Result<u64, Error> {
        let Some(spec) = &self.spec else { return Ok(LONGEST_SILENCE) };
        let load = Load { seed: 0, frames: 1, full: false, stalls: Stalls::NONE };
        Ok(workload(spec, &load)?.patience)
    }
}
