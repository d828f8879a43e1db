//! The sending end: randomizer, code, CLTU, PLOP and NRZ-M (figure 2-2).

use super::{Coding, Procedure, Settings, cltu};
use crate::codes::randomizer::Randomizer;
use crate::codes::{bch, ldpc, nrz_m};
use crate::stream::{Error, Transmitter};
use crate::symbols::Symbols;

/// Turns each pushed block of data, one transfer frame or several, into one CLTU (3.2).
///
/// Under a PLOP every CLTU is followed by the least idle sequence, the last one too. The
/// acquisition and idle sequences start with 0, and NRZ-M starts from level 0.
#[derive(Clone, Debug)]
pub struct TcTransmitter {
    settings: Settings,
    randomizer: Option<Randomizer>,
    ldpc: Option<ldpc::Encoder>,
    nrz_m: Option<nrz_m::Encoder>,
    in_session: bool,
}

impl TcTransmitter {
    /// A transmitter before its first session.
    pub fn new(settings: &Settings) -> Self {
        let (randomized_bytes, ldpc) = match settings.coding() {
            Coding::Bch(_) => (settings.max_data_bytes(), None),
            Coding::Ldpc(ldpc) => {
                (ldpc.code.codeword_symbols() / 8, Some(ldpc::Encoder::new(ldpc.code)))
            }
        };
        Self {
            settings: *settings,
            randomizer: settings.randomizer().map(|s| Randomizer::new(s, randomized_bytes)),
            ldpc,
            nrz_m: settings.nrz_m().then(nrz_m::Encoder::default),
            in_session: false,
        }
    }

    fn cltu(&self, data: &[u8]) -> Symbols {
        let coding = self.settings.coding();
        let information_bytes = coding.information_bytes();
        let mut filled = data.to_vec();
        filled.resize(data.len().next_multiple_of(information_bytes), cltu::FILL);
        if let Coding::Bch(bch) = coding {
            let randomized = if bch.fill_randomized { filled.len() } else { data.len() };
            self.randomize(&mut filled[..randomized]);
        }
        let mut cltu = Symbols::from(&coding.start()[..]);
        for information in filled.chunks(information_bytes) {
            if let Some(encoder) = &self.ldpc {
                let mut codeword = Symbols::default();
                encoder.encode(information, &mut codeword);
                codeword.modify(|bytes| self.randomize(bytes));
                cltu.append(&codeword);
            } else {
                cltu.push_bytes(information);
                cltu.push_bytes(&[bch::error_control(information)]);
            }
        }
        cltu.push_bytes(&coding.tail());
        cltu
    }

    fn randomize(&self, bytes: &mut [u8]) {
        if let Some(randomizer) = &self.randomizer {
            randomizer.apply(bytes);
        }
    }

    fn send(&mut self, symbols: &Symbols, out: &mut Symbols) {
        match &mut self.nrz_m {
            Some(nrz_m) => symbols.iter().for_each(|bit| out.push(nrz_m.encode_bit(bit))),
            None => out.append(symbols),
        }
    }
}

impl Transmitter for TcTransmitter {
    fn push(&mut self, data: &[u8], out: &mut Symbols) -> Result<(), Error> {
        self.settings.check_data(data)?;
        let plop = self.settings.plop();
        if let Some(plop) = plop.filter(|_| !self.in_session) {
            self.send(&alternating(plop.acquisition_bits), out);
            self.in_session = plop.procedure == Procedure::Two;
        }
        self.send(&self.cltu(data), out);
        out.end_unit();
        if let Some(plop) = plop {
            self.send(&alternating(plop.idle_bits), out);
        }
        Ok(())
    }

    /// Ends the session: a further CLTU would follow a new acquisition sequence.
    fn finish(&mut self, _: &mut Symbols) -> Result<(), Error> {
        self.in_session = false;
        Ok(())
    }
}

fn alternating(bits: usize) -> Symbols {
    (0..bits).map(|index| index % 2 == 1).collect()
}
