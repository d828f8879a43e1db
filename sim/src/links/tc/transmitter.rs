//! The bench of `tc-tx`.

use rand::Rng;
use spacefec_gateware::links::tc::transmitter::TcTxSpec;
use spacefec_gateware::links::tc::transmitter::longest_silence;
use spacefec_model::codes::nrz_m;
use spacefec_model::links::tc::{Plop, Procedure, Settings, TcTransmitter};
use spacefec_model::stream::{Error, transmit};
use spacefec_model::symbols::Symbols;

use crate::bench::compare;
use crate::{Beat, Driver, Expect, Load, Step, Taken, Workload};

/// The most codeblocks in a CLTU of the workload, unless the link allows fewer.
const CODEBLOCKS: usize = 6;
/// The data of a CLTU at full load: the longest transfer frame.
const FULL_BYTES: usize = 1024;

pub(crate) fn workload(
    &TcTxSpec { link: settings, side }: &TcTxSpec,
    load: &Load,
) -> Result<Workload, Error> {
    let width = side.symbols();
    let (octets, most) = (settings.coding().information_bytes(), settings.max_data_bytes());
    let (mut rng, mut input, mut sent, mut truncated) = (load.rng(), Vec::new(), Vec::new(), 0);
    for _ in 0..load.frames {
        let length = match rng.gen_range(0..4) {
            _ if load.full => FULL_BYTES.min(most),
            0 => 1,
            1 => octets * rng.gen_range(1..=CODEBLOCKS),
            _ => rng.gen_range(1..=octets * CODEBLOCKS),
        };
        let mut data = Load::bytes(&mut rng, length);
        input.extend(Beat::frame(&data).map(Step::from));
        if !load.full && rng.gen_ratio(1, 3) {
            input.push(Step::Wait(rng.gen_range(0..1000)));
        }
        truncated += u64::from(length > most);
        data.truncate(most);
        sent.push(data);
    }
    input.extend(Step::FLUSH);

    let expect = match settings.plop() {
        None => Expect::Beats(Beat::channel(
            &transmit(&mut TcTransmitter::new(&settings), &sent)?,
            width,
        )),
        Some(plop) => {
            let bare = Settings::new(&settings.coding_options())?;
            let cltu = |data| transmit(&mut TcTransmitter::new(&bare), &[data]);
            let cltus = sent.iter().map(cltu).collect::<Result<_, _>>()?;
            let session = Session { cltus, plop, nrz_m: settings.nrz_m(), width };
            Expect::Judged(Box::new(move |out, driver| session.judge(out, driver)))
        }
    };
    let workload = Workload {
        patience: longest_silence(&settings),
        status: vec![("cltus", sent.len() as u64), ("truncated_cltus", truncated)],
        ..Workload::new(input, expect, 8 * sent.concat().len())
    };
    Ok(workload.on_line(side))
}

/// CLTUs under a PLOP. How long a PLOP-2 idles depends on the stalls, so that alone is read from
/// the core's output; all else is expected exactly.
struct Session {
    cltus: Vec<Symbols>,
    plop: Plop,
    nrz_m: bool,
    width: usize,
}

impl Session {
    fn judge(&self, out: &[Taken], driver: &Driver) -> Result<(), String> {
        let mut levels = Symbols::default();
        out.iter().for_each(|taken| levels.push_bits(taken.beat.symbols(self.width), self.width));
        let mut decoder = nrz_m::Decoder::default();
        let bits: Vec<bool> = levels
            .iter()
            .map(|level| if self.nrz_m { decoder.decode_bit(level) } else { level })
            .collect();

        let (mut symbols, modes) = self.expected(&bits);
        if self.nrz_m {
            symbols.modify(|bytes| nrz_m::Encoder::default().encode(bytes));
        }
        let mut beats = Beat::channel(&symbols, self.width);
        for (beat, modes) in beats.iter_mut().zip(modes.chunks(self.width)) {
            beat.user = modes[self.width - 1];
        }
        compare(&beats, out, driver)?;
        if let Some((beat, taken)) =
            beats.iter().zip(out).find(|(beat, taken)| beat.user != taken.beat.user)
        {
            return Err(format!(
                "cycle {}: CMM-{}, not CMM-{}",
                taken.cycle, taken.beat.user, beat.user
            ));
        }
        match driver.get("cmm") {
            1 if out.len() == beats.len() => Ok(()),
            mode => Err(format!(
                "the output ends in CMM-{mode} after {} of {} beats",
                out.len(),
                beats.len()
            )),
        }
    }

    /// The bits that should have been sent, and the carrier modulation mode of each.
    fn expected(&self, bits: &[bool]) -> (Symbols, Vec<u64>) {
        let (mut symbols, mut modes) = (Symbols::default(), Vec::new());
        let alternate = |symbols: &mut Symbols, count: usize| {
            (0..count).for_each(|index| symbols.push(index % 2 == 1))
        };
        let continuous = self.plop.procedure == Procedure::Two;
        for (index, cltu) in self.cltus.iter().enumerate() {
            if index == 0 || !continuous {
                alternate(&mut symbols, self.plop.acquisition_bits);
                modes.resize(symbols.len(), 2);
            }
            symbols.append(cltu);
            symbols.end_unit();
            modes.resize(symbols.len(), 3);

            let least = symbols.len() + self.plop.idle_bits;
            let end = match self.cltus.get(index + 1) {
                _ if !continuous => least.next_multiple_of(self.width),
                Some(next) => {
                    let starts_at = |&at: &usize| {
                        bits[at..].iter().copied().zip(next.iter()).take(16).all(|(a, b)| a == b)
                    };
                    (least..bits.len()).find(starts_at).unwrap_or(least)
                }
                None => least.max(bits.len()).next_multiple_of(self.width),
            };
            let idle = end - symbols.len();
            alternate(&mut symbols, idle);
            modes.resize(end, 4);
        }
        (symbols, modes)
    }
}
