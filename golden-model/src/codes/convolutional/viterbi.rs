//! The soft Viterbi decoder.
