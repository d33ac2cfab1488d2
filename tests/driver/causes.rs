//! Why a start failed, and starts on newer and mixed drivers.
