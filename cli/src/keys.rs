//! The typed keys of [`Settings::set`](crate::Settings::set), and the types of their values.
//!
//! A key is named after its flag. Where its type is an `Option`, `None` is the word `none`, or
//! leaves the setting out.

pub use spacefec_model::links::{SPLIT_PHASE, STRICT};

/// Telemetry.
pub mod tm {
    pub use spacefec_model::codes::convolutional::viterbi::TRACEBACK;
    pub use spacefec_model::codes::convolutional::{Order, Rate as ConvRate};
    pub use spacefec_model::codes::ldpc::LANES;
    pub use spacefec_model::codes::reed_solomon::{Basis, Strength};
    pub use spacefec_model::codes::turbo::{ALL_ITERATIONS, Rate as TurboRate};
    pub use spacefec_model::links::tm::thresholds::{FLYWHEEL, LOCK_ERRORS, SEARCH_ERRORS};
    pub use spacefec_model::links::tm::{
        ASM, BASIS, CONV, CONV_ORDER, FECF, FRAME_BYTES, INTERLEAVE, ITERATIONS, LDPC, LdpcRate,
        MODULATION, Modulation, NRZ_M, NRZ_S, Period, RANDOMIZER, RS, SLICE_BYTES, SLICES,
        SOFT_BITS, TURBO,
    };
}

/// Telecommand.
pub mod tc {
    pub use spacefec_model::codes::bch::CodeblockLength;
    pub use spacefec_model::codes::ldpc::{ITERATIONS, LANES, SOFT_BITS};
    pub use spacefec_model::links::tc::frames::{FECF, FRAMES_PER_CLTU, SPLIT_FRAMES};
    pub use spacefec_model::links::tc::{
        ACQUISITION_BITS, BchTail, CODE, CODEBLOCK_BITS, CodeName, DOUBLE_TAIL, FILL_RANDOMIZED,
        FILLER_AUGMENTATION, IDLE_BITS, LDPC_TAIL, LdpcTail, MAX_CODEBLOCKS, MODE, ModeName, NRZ_M,
        PLOP, Period, Procedure, RANDOMIZER, START_ERRORS, TAIL,
    };
}

/// Proximity-1.
pub mod prox1 {
    pub use spacefec_model::codes::convolutional::viterbi::TRACEBACK;
    pub use spacefec_model::links::prox1::receiver::{ITERATIONS, LANES, SOFT_BITS};
    pub use spacefec_model::links::prox1::{
        ACQUISITION_BYTES, CODE, Code, IDLE_BYTES, MAX_FRAME_BYTES, TAIL_BYTES, TRUNCATED_BYTES,
    };
}

/// IRIG 106 chapter 7.
pub mod ch7 {
    pub use spacefec_model::links::ch7::minor_frame::{
        FrameCrc, NRZ_M, NRZ_S, PCM, PCM_CRC, PCM_CRC_SYNC, PCM_SYNC, PCM_SYNC_ERRORS, RNRZ_L,
    };
    pub use spacefec_model::links::ch7::{
        CONTENT, EP_CRC, EpCrc, MAX_EP_BYTES, MAX_PACKET_BYTES, STREAM_ID, TEST_COUNTER, TP_BYTES,
    };
}
