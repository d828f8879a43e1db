//! A core on an FPGA board.
