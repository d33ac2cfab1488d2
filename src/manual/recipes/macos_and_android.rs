//! macOS, iOS and Android.
//!
//! vkstage follows these platforms' rules, and compiles for them. It has never run on them,
//! only on simulations of their drivers.
//!
//! # macOS and iOS
//!
//! Vulkan runs on Metal there, through MoltenVK, which is a *portability* driver: it lacks a few
//! things that Vulkan elsewhere always has. vkstage lists such drivers, and enables all that they
//! can do, with no setting. A portability driver reports each of those abilities as a feature, such
//! as `triangle_fans`. Other drivers have the ability and do not list the feature, so require it
//! like this:
//!
//! ```
//! use vkstage::{GpuInfo, gpu, vulkano::Version};
//!
//! let fans = gpu::custom("triangle fans", |gpu| {
//!     gpu.features().triangle_fans || !gpu.extensions().khr_portability_subset
//! });
//! assert_eq!(fans.evaluate(&GpuInfo::new("Radeon", Version::V1_3)), Some(true));
//! ```
//!
//! Macs come with no Vulkan, so ship MoltenVK in the app's bundle. vkstage takes the first of
//! these that loads, and [`NoLoader`](crate::Error::NoLoader) lists all that it tried:
//!
//! 1. the loader, or else `libMoltenVK.dylib`, in the bundle's `Contents/Frameworks`;
//! 2. the loader in `$VULKAN_SDK/lib`, on the system's search path, in `/usr/local/lib` or in
//!    Homebrew's `/opt/homebrew/lib`;
//! 3. MoltenVK alone, in the same places.
//!
//! Load a library that is anywhere else by its path:
//!
//! ```
//! use vkstage::Builder;
//! use vkstage::vulkano::{VulkanLibrary, library::DynamicLibraryLoader};
//!
//! let path = std::env::current_exe()?.with_file_name("libMoltenVK.dylib");
//! # let path = "libvulkan.so.1";
//! // SAFETY: the app ships a Vulkan library at this path.
//! let library = VulkanLibrary::with_loader(unsafe { DynamicLibraryLoader::new(path) }?)?;
//! let system = Builder::new("Hello").library(library).probe()?;
//! assert!(!system.gpus().is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # iOS
//!
//! vulkano loads no library at run time on iOS, so link MoltenVK into the app statically.
//!
//! An iOS app cannot end itself. So [`run`](crate::run) never returns there, and
//! [`Control::exit`](crate::Control::exit) does nothing. After an error, the loop drops the app and
//! its presenter, and logs that it has stopped. It also logs the error if that came from the
//! presenter. It cannot print a value of the app's own error type, so log those errors yourself, in
//! the start function and in each hook: `.inspect_err(|error| log::error!("{error}"))`.
//!
//! Each resume makes a new surface, for which vulkano adds a Metal layer to the window's view.
//! Nothing removes the old layer, so the app gains a layer each time that it comes back to the
//! screen. An app with [its own loop](super::own_loop) can avoid that, because iOS does not take
//! the surface away: leave out `suspend` and `resume`, and call
//! [`wait_idle`](crate::Presenter::wait_idle) and stop drawing in their place.
//!
//! # Android
//!
//! Depend on winit 0.30 too, with its `android-native-activity` or `android-game-activity` feature.
//!
//! Build the `EventLoop` with the `AndroidApp` that `android_main` is given, and pass it to
//! [`run_with`](crate::run_with).
//!
//! Android takes the surface away whenever the app leaves the screen. The loop then suspends the
//! presenter, and resumes it later; [a loop of your own](super::own_loop) must do the same. The
//! device and everything on it survive. Whatever holds a swapchain image would keep the old surface
//! alive, so keep framebuffers in a [`PerImage`](crate::PerImage), whose values the presenter drops
//! first:
//!
//! ```
//! # use vkstage::{Builder, PerImage, PresentOptions};
//! # let selected = Builder::new("Hello").surface(testkit::window())?.select()?;
//! # let (ready, mut presenter) = selected.build_with_presenter(PresentOptions::new())?;
//! # let old_surface = std::sync::Arc::downgrade(&ready.surface().unwrap());
//! let views = PerImage::new();
//!
//! // In each frame:
//! # let frame = presenter.acquire()?.unwrap();
//! views.get_or_make(&frame, || Ok::<_, vkstage::Error>(frame.view().clone()))?;
//! presenter.present(frame)?;
//!
//! // In `suspended`:
//! presenter.suspend()?;
//! assert!(old_surface.upgrade().is_none() && presenter.acquire()?.is_none());
//!
//! // In each later `resumed`:
//! presenter.resume()?;
//! assert!(presenter.acquire()?.is_some_and(|frame| frame.images_changed()));
//! # Ok::<(), vkstage::Error>(())
//! ```
//!
//! By default the app draws upright, and on a turned phone the system rotates each frame. To save
//! that work, choose [`pre_rotate`](crate::PresentOptions::pre_rotate), and rotate the projection
//! by [`Presenter::transform`](crate::Presenter::transform) whenever the images change. After a
//! quarter turn, the images' width is then the window's height.
