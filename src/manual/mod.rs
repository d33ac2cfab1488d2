//! Pages for `cargo doc`. They hold no code but their examples, and exist only under rustdoc.

pub mod chains;
pub mod cost;
pub mod frames;
pub mod recipes;
pub mod tutorial;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
mod readme {}
