// GNU Radio's Viterbi decoder behind a C function, without the scheduler.

#include <gnuradio/fec/cc_decoder.h>

#include <cstddef>

// Decodes the CCSDS rate 1/2 code, in blocks of block_bits, to one bit a byte. The symbols are in
// offset binary: two for each bit, and twelve more at the end.
extern "C" void gnuradio_viterbi(unsigned char* symbols, unsigned char* bits, std::size_t blocks,
                                 int block_bits) {
    auto decoder = gr::fec::code::cc_decoder::make(block_bits, 7, 2, {79, -109}, 0, -1, CC_STREAMING);
    for (std::size_t block = 0; block < blocks; ++block) {
        decoder->generic_work(symbols + 2 * block * block_bits, bits + block * block_bits);
    }
}
