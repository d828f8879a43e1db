//! The bench of `tc-rx`.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_gateware::links::tc::receiver::TcRxSpec;
use spacefec_gateware::links::tc::receiver::longest_silence;
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::codes::nrz_m;
use spacefec_model::links::tc::reception::Cltu;
use spacefec_model::links::tc::{Coding, Settings, TcReceiver, TcTransmitter};
use spacefec_model::stream::{Error, SOFT_LEVEL, receive, transmit};
use spacefec_model::symbols::Symbols;

use crate::{Beat, Expect, Load, Step, Workload};

/// The most codeblocks in a CLTU. The link's own limit does not bind the bench's transmitter.
const CODEBLOCKS: usize = 5;

/// Soft symbols with the signs of `symbols` and every magnitude, erasures among the zeros.
pub(crate) fn any_level(symbols: &Symbols, rng: &mut StdRng) -> Vec<i8> {
    let level = |one: bool| {
        let magnitude = rng.gen_range(0..=i8::MAX) >> rng.gen_range(0..8);
        if one { magnitude.max(1) } else { -magnitude - i8::from(magnitude > 0) }
    };
    symbols.iter().map(level).collect()
}

/// Each frame of the load is a burst of CLTUs that ends in one of the ways that a stream can.
pub(crate) fn workload(spec: &TcRxSpec, load: &Load) -> Result<Workload, Error> {
    if let Some(inputs) = spec.inputs {
        return super::inputs::workload(spec, inputs, load);
    }
    let TcRxSpec { link: settings, width, .. } = *spec;
    let mut model = TcReceiver::fixed_point(&settings);
    let (mut rng, mut input, mut cltus) = (load.rng(), Vec::new(), Vec::new());
    for _ in 0..load.frames {
        let mut soft =
            if load.full { hardest(&settings, &mut rng)? } else { burst(&settings, &mut rng)? };
        soft.resize(soft.len().next_multiple_of(width), 0);
        cltus.extend(receive(&mut model, &soft)?);
        let lost = !load.full && rng.r#gen();
        input.extend(Beat::soft(&soft, width, !lost).map(Step::from));
        if lost {
            input.extend([Step::Set("channel_lost", 1), Step::Wait(1)]);
            let discarded = &soft[..soft.len().min(rng.gen_range(0..2) * 200)];
            input.extend(Beat::soft(discarded, width, false).map(Step::from));
            input.push(Step::Set("channel_lost", 0));
        }
    }
    // Once this has come out, the core has dealt with all before it, and its status is final.
    let mut closing = line_coded(&settings, cltu(&settings, 1, &mut rng)?).to_soft(SOFT_LEVEL);
    closing.truncate(8 * settings.coding().start().len() + settings.coding().codeblock_bits());
    cltus.extend(receive(&mut model, &closing)?);
    input.extend(Beat::soft(&closing, width, true).map(Step::from));

    let beats = cltus.iter().flat_map(|cltu| {
        Beat::frame(&cltu.data).map(|beat| Beat { user: Cltu::tuser(cltu), ..beat })
    });
    let beats: Vec<Beat> = beats.collect();
    let (info_bits, patience, counts) =
        (8 * beats.len(), longest_silence(&settings), model.counts());
    let status = vec![
        ("state", 1),
        ("cltus", cltus.len() as u64),
        ("corrected_codeblocks", counts.corrected),
        ("rejected_codeblocks", counts.rejected),
    ];
    Ok(Workload { patience, status, ..Workload::new(input, Expect::Beats(beats), info_bits) })
}

fn cltu(settings: &Settings, codeblocks: usize, rng: &mut StdRng) -> Result<Symbols, Error> {
    let bare = Settings::new(&settings.coding_options().with("max-codeblocks", codeblocks))?;
    transmit(&mut TcTransmitter::new(&bare), &[Load::bytes(rng, bare.max_data_bytes())])
}

fn line_coded(settings: &Settings, mut symbols: Symbols) -> Symbols {
    if settings.nrz_m() {
        symbols.modify(|bytes| nrz_m::Encoder::default().encode(bytes));
    }
    symbols
}

/// CLTUs in either polarity, with idle, noise or nothing between them, on a channel bad enough
/// to lose some, and perhaps cut off at a codeblock's end or anywhere.
pub(super) fn burst(settings: &Settings, rng: &mut StdRng) -> Result<Vec<i8>, Error> {
    let coding = settings.coding();
    let mut symbols = Symbols::default();
    for _ in 0..rng.gen_range(1..=3) {
        let gap = rng.gen_range(0..2) * rng.gen_range(0..150);
        let noise = rng.r#gen::<bool>().then(|| noise_alone(gap, rng.r#gen()));
        (0..gap).for_each(|index| {
            symbols.push(noise.as_ref().map_or(index % 2 == 1, |noise| noise[index] > 0))
        });
        let inverted = rng.r#gen::<bool>();
        cltu(settings, rng.gen_range(1..=CODEBLOCKS), rng)?
            .iter()
            .for_each(|bit| symbols.push(bit != inverted));
    }
    let symbols = line_coded(settings, symbols);
    let mut soft = match coding {
        Coding::Bch(_) => {
            let mut channel =
                Channel::new(Noise::BinarySymmetric(rng.gen_range(0.0..0.012)), rng.r#gen());
            any_level(&symbols.iter().map(|one| channel.pass(one) > 0.0).collect(), rng)
        }
        Coding::Ldpc(_) => {
            let noise = Noise::at_ebn0(rng.gen_range(1.5..6.0), 0.5);
            let soft = Channel::new(noise, rng.r#gen()).soft(&symbols);
            soft.into_iter().map(|symbol| if symbol < -70 { i8::MIN } else { symbol }).collect()
        }
    };
    let cut = match rng.gen_range(0..4) {
        0 => 8 * coding.tail().len() + rng.gen_range(0..2),
        1 => rng.gen_range(0..soft.len()),
        _ => 0,
    };
    soft.truncate(soft.len() - cut);
    Ok(soft)
}

/// The CLTU of the longest transfer frame, with an error in every BCH codeblock in SEC mode. An
/// LDPC CLTU is shorter, and as noisy as its code can bear.
pub(super) fn hardest(settings: &Settings, rng: &mut StdRng) -> Result<Vec<i8>, Error> {
    let coding = settings.coding();
    let codeblocks = |bytes: usize| settings.codeblocks(bytes).min(settings.max_codeblocks());
    Ok(match coding {
        Coding::Bch(bch) => {
            let (codeblocks, bits) = (codeblocks(1024), coding.codeblock_bits());
            let wrong =
                |at: usize| bch.code.mode.corrects() && at % bits == 20 && at < codeblocks * bits;
            let sent = cltu(settings, codeblocks, rng)?;
            any_level(
                &line_coded(
                    settings,
                    sent.iter().enumerate().map(|(at, bit)| bit != wrong(at)).collect(),
                ),
                rng,
            )
        }
        Coding::Ldpc(_) => {
            let ebn0_db = if coding.information_bytes() == 8 { 4.5 } else { 3.2 };
            Channel::new(Noise::at_ebn0(ebn0_db, 0.5), rng.r#gen()).soft(&cltu(
                settings,
                codeblocks(128),
                rng,
            )?)
        }
    })
}
