//! What vkstage costs.
