//! Every core against the golden model, in every engine.

mod cdc_fifo;
mod ch7;
mod golay;
mod hardening;
mod ldpc;
mod link_faults;
mod non_standard;
mod proofs;
mod prox1_cores;
mod prox1_link;
mod randomizer;
mod rs_decoder;
mod streams;
mod tc_cores;
mod tc_link;
mod tc_tables;
mod tm_block_receiver;
mod tm_receiver;
mod tm_transmitter;
mod tm_verdicts;
mod transmitter_options;
mod turbo;
mod upsets;
mod verilog_printer;
mod viterbi;
