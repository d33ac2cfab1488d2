//! macOS, iOS and Android.
//!
//! vkstage follows these platforms' rules, and compiles for them. It has run only on simulations of
//! them.
//!
//! # macOS and iOS
//!
//! Vulkan runs on Metal there, through MoltenVK, which is a *portability* driver: it lacks a few
//! things that Vulkan elsewhere always has. vkstage lists such drivers, and enables all that they
//! can do, with no setting. Other GPUs do not list those things as features, so require one like this:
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
//! On iOS, vulkano loads nothing at run time: link MoltenVK into the app statically.
//!
//! Users' Macs have no Vulkan, so ship MoltenVK in the app's bundle. vkstage takes the first of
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
//! # Android
//!
//! Depend on winit 0.30 too, with its `android-native-activity` or `android-game-activity` feature.
//!
//! Build the `EventLoop` with the `AndroidApp` that `android_main` is given, and pass it to
//! [`run_with`](crate::run_with).
//!
//! Android takes the surface away whenever the app leaves the screen. The loop then suspends the
//! presenter, and resumes it later; [a loop of your own](super::own_loop) must do the same. The device
//! and everything on it survive. Whatever holds a swapchain image would keep the old surface alive, so
//! keep framebuffers in a [`PerImage`](crate::PerImage), whose values go in time:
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
//! By default the app draws upright, and on a turned phone the system turns each frame. To save that
//! work, choose [`pre_rotate`](crate::PresentOptions::pre_rotate), and rotate the projection by
//! [`Presenter::transform`](crate::Presenter::transform) whenever the images change. On a quarter
//! turn, their width is then the window's height.
