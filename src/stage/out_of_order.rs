//! Makes the compiler say which call is missing.
//!
//! Each stage gets a hidden stand-in for each method of the other stages. No stand-in can be called,
//! because it needs a trait that nothing implements. The compiler then shows that trait's message.

use super::{Builder, NoSurface, Selected, WithSurface};

macro_rules! mistakes {
    ($($missing:ident: $message:literal, $label:literal;)*) => {$(
        #[diagnostic::on_unimplemented(message = $message, label = $label)]
        pub trait $missing {
            type Next;
            fn next() -> Self::Next;
        }
    )*};
}

mistakes! {
    HasSurface: "call `.window(..)` or `.surface(..)` first", "there is no surface yet";
    HasSurfaceAndGpu: "call `.window(..)` and then `.select()` first", "there is no surface yet";
    HasGpu: "call `.select()` first", "no GPU is chosen yet";
    HasDevice: "call `.build()` first", "there is no device yet";
    HasNoInstance: "make this call before `.window(..)` or `.surface(..)`", "the instance exists";
    HasNoGpu: "make this call before `.select()`", "the GPU is chosen already";
}

macro_rules! refuse {
    ($stage:ty, needs $missing:ident: $($method:ident)*) => {
        #[doc(hidden)]
        impl Builder<$stage> {
            // `for<'a>` makes the compiler check the bound at each call, and not here. Naming the
            // trait in the return type makes it check the bound before the arguments, so the call
            // gets this one error and none about its arguments.
            $(pub fn $method(self) -> <Self as $missing>::Next where for<'a> Self: $missing {
                Self::next()
            })*
        }
    };
    ($stage:ty, has an instance) => {
        refuse!($stage, needs HasNoInstance:
            app_version validation message_level library adjust_instance probe window surface headless);
    };
    ($stage:ty, has no GPU, needs $missing:ident) => {
        refuse!($stage, needs $missing:
            gpu report choose without_fallback adjust_device build build_with_presenter device);
    };
    ($stage:ty, has a GPU) => {
        refuse!($stage, needs HasNoGpu:
            require enable_if_available prefer queue all_queues ignore_gpu_variable);
        refuse!($stage, needs HasDevice: device graphics_queue present_queue presenter);
    };
}

refuse!(NoSurface, needs HasSurface: instance gpus prefer queue all_queues ignore_gpu_variable select);
refuse!(NoSurface, has no GPU, needs HasSurfaceAndGpu);

refuse!(WithSurface, has an instance);
refuse!(WithSurface, has no GPU, needs HasGpu);

refuse!(Selected, has an instance);
refuse!(Selected, has a GPU);

#[cfg(feature = "compute")]
mod compute {
    use super::*;
    use crate::compute::{ComputeOnly, WithInstance};

    refuse!(WithInstance, has an instance);
    refuse!(WithInstance, has no GPU, needs HasGpu);
    refuse!(Selected<ComputeOnly>, has an instance);
    refuse!(Selected<ComputeOnly>, has a GPU);

    mistakes! {
        CanPresent: "to present, call `.window(..)` in place of `.compute_only()`", "no surface";
    }
    refuse!(Selected<ComputeOnly>, needs CanPresent: build_with_presenter);
}
