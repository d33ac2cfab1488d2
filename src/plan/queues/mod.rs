//! Which queues each request gets.

pub(crate) mod assign;
mod matching;
mod search;
#[cfg(test)]
mod tests;
mod validate;
