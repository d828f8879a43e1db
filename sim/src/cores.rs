//! What goes with each core of the catalogue: its bench, and its model as the end of a link.

use spacefec_gateware::catalogue::{AnyCore, Spec};
use spacefec_gateware::links::tm::TmRxSpec;
use spacefec_model::codes::single::{BlockDecoder, Encoder, Viterbi};
use spacefec_model::links::tc::cltu::FILL;
use spacefec_model::links::tm::Reception;
use spacefec_model::links::{ChannelSide, LinkSettings, Receiving, Sending};
use spacefec_model::parts::Parts;
use spacefec_model::stream::{Error, Receiver};

use crate::bench::{Load, Workload};
use crate::links::{ch7, prox1, tc, tm};
use crate::{cdc_fifo, codes, frame_layer, transponder};

/// A workload for a core, which starts at a reset.
pub fn workload(spec: &Spec, load: &Load) -> Result<Workload, Error> {
    let workload = of_core(&spec.core, load)?;
    Ok(match spec.bus.zip(spec.registers()).filter(|_| !load.full) {
        Some((bus, map)) => workload.on_bus(bus, &map),
        None => workload,
    })
}

fn of_core(core: &AnyCore, load: &Load) -> Result<Workload, Error> {
    match core {
        AnyCore::TmTx(spec) => tm::transmitter::workload(spec, load),
        AnyCore::TmRx(TmRxSpec::Bits(spec)) => {
            Ok(tm::receiver::workload(spec, load)?.in_chips(spec.chips))
        }
        AnyCore::TmRx(TmRxSpec::Soft(spec)) => {
            Ok(tm::block_receiver::workload(spec, load)?.in_chips(spec.chips))
        }
        AnyCore::FrameSync(spec) => tm::receiver::workload(&spec.0, load),
        AnyCore::TcTx(spec) => tc::transmitter::workload(spec, load),
        AnyCore::TcRx(spec) => tc::receiver::workload(spec, load),
        AnyCore::Prox1Tx(spec) => prox1::transmitter::workload(spec, load),
        AnyCore::Prox1Rx(spec) => prox1::receiver::workload(spec, load),
        AnyCore::Ch7Tx(spec) => ch7::transmitter::workload(&spec.0, load),
        AnyCore::Ch7Rx(spec) => ch7::receiver::workload(spec.link(), load),
        AnyCore::Transponder(spec) => transponder::workload(spec, load),
        AnyCore::TmFramer(spec) => frame_layer::framer::workload(spec, load),
        AnyCore::TcDeframer(spec) => frame_layer::deframer::workload(spec, load),
        AnyCore::RsEncoder(spec) => codes::reed_solomon::encoding(spec.0, load),
        AnyCore::RsDecoder(spec) => codes::reed_solomon::decoding(spec.0, load),
        AnyCore::ConvEncoder(spec) => codes::convolutional::workload(spec, load),
        AnyCore::ViterbiDecoder(spec) => codes::viterbi::workload(spec, load),
        AnyCore::Randomizer(spec) => codes::randomizer::workload(spec.0, load),
        AnyCore::BchEncoder(spec) => codes::bch::encoding(spec, load),
        AnyCore::BchDecoder(spec) => codes::bch::decoding(spec, load),
        AnyCore::TurboEncoder(spec) => codes::turbo::encoding(spec, load),
        AnyCore::TurboDecoder(spec) => codes::turbo::decoding(spec.0, load),
        AnyCore::LdpcEncoder(spec) => codes::ldpc::encoding(spec, load),
        AnyCore::LdpcDecoder(spec) => codes::ldpc::decoding(spec, load),
        AnyCore::GolayEncoder(_) => codes::golay::encoding(load),
        AnyCore::GolayDecoder(_) => codes::golay::decoding(load),
        AnyCore::CdcFifo(shape) => cdc_fifo::workload(shape, load),
    }
}

/// What the model has in a core's place, at the core's precision.
pub enum Model {
    /// A link's sending end.
    Transmitter(Sending),
    /// A link's receiving end.
    Receiver(Receiving),
    /// A single encoder.
    Encoder(Encoder),
    /// A single decoder of blocks.
    Decoder(BlockDecoder),
    /// The Viterbi decoder, whose stream has no blocks.
    Viterbi(Box<Viterbi>),
    /// Nothing: what goes in comes out.
    Identity,
    /// The frame layer, which is no end of a link's coding.
    FrameLayer,
}

impl Model {
    /// The model of a core.
    pub fn of(spec: &Spec) -> Self {
        let sends = |link, side| Self::Transmitter(Sending::of_core(link, side));
        match &spec.core {
            AnyCore::TmTx(spec) => sends(LinkSettings::Tm(spec.link().clone()), spec.side()),
            AnyCore::TmRx(spec) => Self::Receiver(spec.end()),
            AnyCore::FrameSync(spec) => {
                Self::Receiver(Receiving::Tm(Reception::Bits(spec.0.receiver.clone())))
            }
            AnyCore::TcTx(spec) => sends(LinkSettings::Tc(spec.link), spec.side),
            AnyCore::TcRx(spec) => Self::Receiver(Receiving::Tc(spec.link, true, None)),
            AnyCore::Prox1Tx(spec) => sends(LinkSettings::Prox1(spec.link), spec.side),
            AnyCore::Prox1Rx(spec) => Self::Receiver(Receiving::Prox1(spec.receiver)),
            AnyCore::Ch7Tx(spec) => sends(LinkSettings::Ch7(spec.0.clone()), ChannelSide::plain(8)),
            AnyCore::Ch7Rx(spec) => Self::Receiver(Receiving::Ch7(spec.link().clone())),
            AnyCore::RsEncoder(spec) => Self::Encoder(Encoder::reed_solomon(spec.0)),
            AnyCore::RsDecoder(spec) => Self::Decoder(BlockDecoder::reed_solomon(spec.0)),
            AnyCore::ConvEncoder(spec) => Self::Encoder(Encoder::convolutional(spec.code)),
            AnyCore::ViterbiDecoder(spec) => {
                Self::Viterbi(Box::new(Viterbi::new(spec.code, spec.precision)))
            }
            AnyCore::Randomizer(spec) => Self::Encoder(Encoder::randomizer(spec.0.sequence())),
            AnyCore::BchEncoder(spec) => Self::Encoder(Encoder::bch(spec.0.length, FILL)),
            AnyCore::BchDecoder(spec) => Self::Decoder(BlockDecoder::bch(spec.code)),
            AnyCore::TurboEncoder(spec) => Self::Encoder(Encoder::turbo(spec.code)),
            AnyCore::TurboDecoder(spec) => Self::Decoder(BlockDecoder::turbo(spec.0)),
            AnyCore::LdpcEncoder(spec) => Self::Encoder(Encoder::ldpc(spec.code)),
            AnyCore::LdpcDecoder(spec) => Self::Decoder(BlockDecoder::ldpc(spec.decoder)),
            AnyCore::GolayEncoder(_) => Self::Encoder(Encoder::golay()),
            AnyCore::GolayDecoder(_) => Self::Decoder(BlockDecoder::golay()),
            AnyCore::CdcFifo(_) => Self::Identity,
            AnyCore::TmFramer(_) | AnyCore::TcDeframer(_) => Self::FrameLayer,
            AnyCore::Transponder(spec) => {
                sends(LinkSettings::Tm(spec.modes.first.clone()), spec.side)
            }
        }
    }

    /// The model as the receiving end of a link, if it takes symbols.
    pub fn receiver(self, parts: &'static dyn Parts) -> Option<Box<dyn Receiver>> {
        match self {
            Self::Receiver(end) => Some(end.model(parts)),
            Self::Decoder(decoder) => Some(Box::new(decoder)),
            Self::Viterbi(decoder) => Some(decoder),
            Self::Transmitter(_) | Self::Encoder(_) | Self::Identity | Self::FrameLayer => None,
        }
    }
}
