//! `cargo run --example libfec -- 2.2 10000`
//!
//! Counts the frames that the model and libfec lose on the same noisy symbols, with RS(255,223),
//! interleaving 5 and rate 1/2. libfec is given perfect synchronization and the model finds its own.

#![expect(unsafe_code, reason = "libfec is a C library")]

use std::error::Error;
use std::ffi::{c_int, c_uint, c_void};

use libloading::Library;
use rand::SeedableRng;
use rand::rngs::StdRng;
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::codes::randomizer::{Randomizer, Sequence};
use spacefec_model::links::tm::receiver::{ReceiverSettings, TmReceiver};
use spacefec_model::links::tm::{Settings, TmTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::{Verdict, receive, transmit};
use spacefec_sim::Load;

const DEPTH: usize = 5;
const FRAME_BYTES: usize = 223 * DEPTH;
const CADU_BYTES: usize = 4 + 255 * DEPTH;
/// The frames counted in each stream. One more is sent before them and one after.
const BATCH: usize = 100;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [ebn0_db, frames] = &arguments[..] else {
        return Err("give Eb/N0 in dB and frames".into());
    };
    // SAFETY: loading libfec runs no code of its own.
    let libfec = unsafe { Library::new("libfec.so.0") }
        .map_err(|_| "libfec is missing: sudo apt-get install libfec0")?;
    let options = Options::from_flags("--rs 223 --interleave 5 --conv 1/2");
    let link = Settings::new(&options)?;
    let mut model = TmReceiver::new(&ReceiverSettings::new(&link, &options)?);
    let mut channel = Channel::new(Noise::at_ebn0(ebn0_db.parse()?, link.code_rate()), 1);
    let (mut rng, batches) = (StdRng::seed_from_u64(1), frames.parse::<usize>()?.div_ceil(BATCH));

    let mut lost = [0; 2];
    for _ in 0..batches {
        let sent: Vec<Vec<u8>> =
            (0..BATCH + 2).map(|_| Load::bytes(&mut rng, FRAME_BYTES)).collect();
        let symbols = channel.soft(&transmit(&mut TmTransmitter::new(&link), &sent)?);
        let good =
            receive(&mut model, &symbols)?.into_iter().filter(|f| f.verdict == Verdict::Good);
        let results = [good.map(|frame| frame.data).collect(), decode(&libfec, &symbols)?];
        for (lost, frames) in lost.iter_mut().zip(results) {
            *lost += sent[1..=BATCH].iter().filter(|frame| !frames.contains(frame)).count();
        }
    }
    println!("{} {} {}", batches * BATCH, lost[0], lost[1]);
    Ok(())
}

/// What libfec makes of each CADU of a stream, traced back over all of it.
fn decode(libfec: &Library, symbols: &[i8]) -> Result<Vec<Vec<u8>>, libloading::Error> {
    type Decoder = *mut c_void;
    let bits = symbols.len() / 2;
    let mut offset_binary: Vec<u8> = symbols.iter().map(|&symbol| symbol as u8 ^ 0x80).collect();
    offset_binary.extend([0x80; 12]);
    let mut bytes = vec![0; bits / 8];
    // SAFETY: the types are those of fec.h. The decoder is made for `bits` bits and six of tail,
    // `offset_binary` holds two symbols for each of those, and `bytes` has room for the bits.
    let correct = unsafe {
        let polynomials =
            libfec.get::<unsafe extern "C" fn(*const c_int)>(b"set_viterbi27_polynomial")?;
        let create = libfec.get::<unsafe extern "C" fn(c_int) -> Decoder>(b"create_viterbi27")?;
        let update = libfec.get::<unsafe extern "C" fn(Decoder, *const u8, c_int) -> c_int>(
            b"update_viterbi27_blk",
        )?;
        let trace = libfec.get::<unsafe extern "C" fn(Decoder, *mut u8, c_uint, c_uint) -> c_int>(
            b"chainback_viterbi27",
        )?;
        let delete = libfec.get::<unsafe extern "C" fn(Decoder)>(b"delete_viterbi27")?;
        let decoder = create(bits as c_int);
        polynomials([0x4F, -0x6D].as_ptr());
        update(decoder, offset_binary.as_ptr(), bits as c_int + 6);
        trace(decoder, bytes.as_mut_ptr(), bits as c_uint, 0);
        delete(decoder);
        libfec.get::<unsafe extern "C" fn(*mut u8, *mut c_int, c_int, c_int) -> c_int>(
            b"decode_rs_ccsds",
        )?
    };

    let randomizer = Randomizer::new(Sequence::TM_255, CADU_BYTES);
    let frame = |cadu: &mut [u8]| {
        let block = &mut cadu[4..];
        randomizer.apply(block);
        for first in 0..DEPTH {
            let mut codeword: Vec<u8> = block[first..].iter().step_by(DEPTH).copied().collect();
            // SAFETY: the codeword has 255 symbols, and with no erasures none is read or written.
            unsafe { correct(codeword.as_mut_ptr(), std::ptr::null_mut(), 0, 0) };
            block[first..]
                .iter_mut()
                .step_by(DEPTH)
                .zip(codeword)
                .for_each(|(to, from)| *to = from);
        }
        block[..FRAME_BYTES].to_vec()
    };
    Ok(bytes.chunks_mut(CADU_BYTES).map(frame).collect())
}
