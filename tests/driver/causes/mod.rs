//! Why a start failed, and starts on newer and mixed drivers.

mod messages;
mod second_instance;
mod suspects;
