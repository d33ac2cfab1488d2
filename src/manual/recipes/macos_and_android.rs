//! macOS, iOS and Android.
//!
//! vkstage follows these platforms' rules, but has been tested only against simulations of them.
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
//! Users' Macs have no Vulkan, so ship MoltenVK with the app and load it by its path. Homebrew's
//! needs the same on Apple silicon, because vulkano does not search `/opt/homebrew/lib`.
//!
//! ```
//! use vkstage::Builder;
//! use vkstage::vulkano::{VulkanLibrary, library::DynamicLibraryLoader};
//!
//! let path = std::env::current_exe()?.with_file_name("../Frameworks/libMoltenVK.dylib");
//! # let path = "libvulkan.so.1";
//! // SAFETY: the app's bundle has a Vulkan library at this path.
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
//! Android takes the surface away whenever the app leaves the screen, so `resumed` runs many times.
//! Run the chain only the first time. The device and everything on it survive.
//!
//! ```
//! # use vkstage::{Builder, PresentOptions};
//! # let selected = Builder::new("Hello").surface(testkit::window())?.select()?;
//! # let (ready, mut presenter) = selected.build_with_presenter(PresentOptions::new())?;
//! # let mut framebuffers = presenter.views().to_vec();
//! // In `suspended`. Framebuffers keep the old surface alive, so they go first.
//! framebuffers.clear();
//! presenter.suspend()?;
//! assert!(ready.surface().is_none() && presenter.acquire()?.is_none());
//!
//! // In each later `resumed`.
//! presenter.resume()?;
//! assert!(presenter.acquire()?.is_some_and(|frame| frame.images_changed()));
//! # Ok::<(), vkstage::Error>(())
//! ```
//!
//! The swapchain takes the screen's current rotation, which saves the system from turning every
//! frame. The app must do so instead: rotate its projection by
//! [`Presenter::transform`](crate::Presenter::transform). To leave that to the system, set
//! `pre_transform` to `Identity` in [`adjust_swapchain`](crate::PresentOptions::adjust_swapchain).
