//! The jobs of `make bench`. The rivals are timed in memory, on aligned and derandomized blocks.

use std::path::Path;

use anyhow::{Result, ensure};
use rand::rngs::StdRng;
use rand::seq::index::sample;
use rand::{Rng, SeedableRng};
use spacefec_model::channel::Noise;
use spacefec_model::codes::ldpc::{DecoderSettings, LdpcCode, ParityChecks};

use crate::pass::Pass;
use crate::peers::{GnuRadio, LdpcToolbox, Libfec, offset_binary, packed};
use crate::race::{Job, Races, Rival};
use crate::system::timed;

/// `libraries` is the folder in which `make bench` builds two of the rivals and the baseline.
pub fn run(spacefec: &Path, libraries: &Path) -> Result<()> {
    let (libfec, gnuradio) = (Libfec::load()?, GnuRadio::load(libraries)?);
    let toolbox = LdpcToolbox::load(libraries)?;
    let (baseline, folder) =
        (libraries.join("baseline/target/debug/spacefec"), tempfile::tempdir()?);
    let input = folder.path().join("input");
    let mut races = Races::new(spacefec, &baseline, &input);
    viterbi(&mut races, &libfec, &gnuradio)?;
    reed_solomon(&mut races, &libfec, 0, 10.0)?;
    reed_solomon(&mut races, &libfec, 16, 4.0)?;
    concatenated(&mut races)?;
    ldpc(&mut races, &toolbox, 2.0, 5000, Some(20.0))?;
    // At 2 dB hardly a frame is lost, so the error rates are compared lower down too.
    ldpc(&mut races, &toolbox, 1.25, 400, None)?;
    for (name, flags, ebn0_db, frames, target) in [
        ("LDPC 7/8, 4.2 dB", "--ldpc 7/8", 4.2, 10_000, 4.0),
        ("Turbo 1/2, 8920 bits, 1.1 dB", "--turbo 1/2 --frame-bytes 1115", 1.1, 600, 12.0),
    ] {
        let pass = Pass::new(flags, frames, 5)?;
        let input = soft(&pass.received(ebn0_db));
        races.decode(Job::new(name, &pass, Some(target)), ("soft-i8", &input), Vec::new())?;
        races.two_cores(Job::new(name, &pass, None), &input, 1.7)?;
    }
    for (name, flags, frames) in [
        ("Encoding LDPC 7/8", "--ldpc 7/8", 10_000),
        ("Encoding LDPC (2048,1024)", "--ldpc 1/2 --frame-bytes 128", 50_000),
    ] {
        races.encode(Job::new(name, &Pass::new(flags, frames, 6)?, Some(10.0)))?;
    }
    ensure!(races.misses.is_empty(), "targets were missed:\n{}", races.misses.join("\n"));
    Ok(())
}

fn soft(symbols: &[i8]) -> Vec<u8> {
    symbols.iter().map(|&symbol| symbol as u8).collect()
}

fn viterbi(races: &mut Races, libfec: &Libfec, gnuradio: &GnuRadio) -> Result<()> {
    let pass = Pass::new("--conv 1/2 --frame-bytes 1020", 6000, 1)?;
    let symbols = pass.received(3.5);
    let (unsigned, cadu_bits) = (offset_binary(&symbols), 8 * 1024);
    let rivals = vec![
        Rival::new("GNU Radio", Some(3.0), || {
            let mut bits = vec![1; symbols.len() / 2];
            let ((), seconds) = timed(|| gnuradio.viterbi(&unsigned, cadu_bits, &mut bits));
            Ok((pass.codeblocks(&packed(&bits)), seconds))
        }),
        Rival::new("libfec", None, || {
            let (bytes, seconds) = timed(|| libfec.viterbi(&unsigned, cadu_bits));
            Ok((pass.codeblocks(&bytes), seconds))
        }),
    ];
    races.decode(
        Job::new("Viterbi, rate 1/2, 3.5 dB", &pass, None),
        ("soft-i8", &soft(&symbols)),
        rivals,
    )
}

fn reed_solomon(races: &mut Races, libfec: &Libfec, errors: usize, target: f64) -> Result<()> {
    let pass = Pass::new("--rs 223", if errors == 0 { 120_000 } else { 50_000 }, 2)?;
    let (mut cadus, mut rng) = (pass.symbols.bytes().to_vec(), StdRng::seed_from_u64(2));
    for cadu in cadus.chunks_mut(4 + 255) {
        for place in sample(&mut rng, 255, errors) {
            cadu[4 + place] ^= rng.gen_range(1..=255);
        }
    }
    let received = pass.codeblocks(&cadus).concat();
    let rival = Rival::new("libfec", Some(target), || {
        let mut words = received.as_chunks().0.to_vec();
        let ((), seconds) = timed(|| words.iter_mut().for_each(|word| libfec.reed_solomon(word)));
        Ok((words.iter().map(|word| word[..223].to_vec()).collect(), seconds))
    });
    let name = format!("RS(255,223), {errors} errors");
    races.decode(Job::new(&name, &pass, None), ("bits", &cadus), vec![rival])
}

fn concatenated(races: &mut Races) -> Result<()> {
    let pass = Pass::new("--rs 223 --interleave 5 --conv 1/2", 4000, 4)?;
    // The two should be level, and two runs of one program differ by up to a twentieth.
    let clean = Job::new("Concatenated, depth 5, 5 dB", &pass, Some(0.95));
    races.decode(clean, ("soft-i8", &soft(&pass.received(5.0))), Vec::new())?;
    let weak = Job { least_rate: 20.0, ..Job::new("Concatenated, depth 5, 2 dB", &pass, None) };
    races.decode(weak, ("soft-i8", &soft(&pass.received(2.0))), Vec::new())
}

fn ldpc(
    races: &mut Races,
    toolbox: &LdpcToolbox,
    ebn0_db: f64,
    frames: usize,
    target: Option<f64>,
) -> Result<()> {
    let (pass, code) =
        (Pass::new("--ldpc 1/2 --frame-bytes 128", frames, 3)?, LdpcCode::PROXIMITY_1);
    let (symbols, checks) = (pass.received(ebn0_db), ParityChecks::new(code));
    let blocks = log_likelihood_ratios(&pass, &symbols, pass.noise(ebn0_db), checks.bits());
    let iterations = DecoderSettings::new(code).full_precision_iterations();
    let rival = |name, implementation| {
        let (checks, blocks) = (&checks, &blocks);
        Rival::new(name, target, move || {
            let mut decoder = toolbox.decoder(checks, implementation)?;
            let mut bits = vec![[0; 1024]; blocks.len()];
            let ((), seconds) = timed(|| {
                for (block, bits) in blocks.iter().zip(&mut bits) {
                    decoder.decode(block, iterations, bits);
                }
            });
            Ok((bits.iter().map(|bits| packed(bits)).collect(), seconds))
        })
    };
    // The fastest of its decoders that were tried, and where errors are counted also its exact one.
    let mut rivals = vec![rival("ldpc-toolbox, 8-bit A-Min*", "HLAminstari8")];
    rivals.extend(target.is_none().then(|| rival("ldpc-toolbox, sum-product", "HLTanhf32")));
    let job = format!("LDPC (2048,1024), {ebn0_db} dB");
    races.decode(Job::new(&job, &pass, target.and(Some(2.5))), ("soft-i8", &soft(&symbols)), rivals)
}

/// Each codeword's exact ratios, which take the true noise level, and zeros for its punctured bits.
fn log_likelihood_ratios(pass: &Pass, symbols: &[i8], noise: Noise, bits: usize) -> Vec<Vec<f64>> {
    let Noise::Gaussian(sigma) = noise else { unreachable!("a pass has Gaussian noise") };
    let signal = symbols.iter().zip(pass.symbols.to_soft(1)).map(|(&y, x)| f64::from(y * x));
    let amplitude = signal.sum::<f64>() / symbols.len() as f64;
    let (marker, randomizer) = (8 * pass.link.marker().len(), pass.randomizer());
    let ratios = |cadu: &[i8]| {
        let mut block = cadu[marker..].to_vec();
        randomizer.apply_soft(&mut block);
        block.resize(bits, 0);
        block.iter().map(|&y| -2.0 * f64::from(y) / (amplitude * sigma * sigma)).collect()
    };
    symbols.chunks(marker + 8 * pass.codeblock_bytes()).map(ratios).collect()
}
