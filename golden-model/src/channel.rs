//! Seeded noisy channels.
