//! Empty: this package only pins `ldpc-toolbox` and its dependencies.
