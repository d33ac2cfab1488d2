//! Another window library.
//!
//! [`surface`](crate::Builder::surface) takes an `Arc` of any window that has `raw-window-handle`
//! 0.6 handles and is `Send + Sync`. vkstage cannot ask such a window for its size, and on Wayland
//! the surface does not know it either. So give the size at the start, and on every resize.
//!
//! ```
//! use vkstage::{Builder, PresentOptions};
//! # use vkstage::winit::{raw_window_handle::*, window::Window};
//! # struct Other(std::sync::Arc<Window>);
//! # impl HasWindowHandle for Other {
//! #     fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> { self.0.window_handle() }
//! # }
//! # impl HasDisplayHandle for Other {
//! #     fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> { self.0.display_handle() }
//! # }
//! # let (window, width, height) = (std::sync::Arc::new(Other(testkit::window())), 320, 200);
//!
//! let (ready, mut presenter) = Builder::new("Hello")
//!     .surface(window.clone())?
//!     .select()?
//!     .build_with_presenter(PresentOptions::new().size([width, height]))?;
//!
//! // In the library's resize event:
//! # let (width, height) = (400, 300);
//! # testkit::resize(&window.0, [width, height]);
//! presenter.resize([width, height]);
//! assert_eq!(presenter.acquire()?.unwrap().extent(), [width, height]);
//! # Ok::<(), vkstage::Error>(())
//! ```
//!
//! [`run`](crate::run) and [`handle_event`](crate::Presenter::handle_event) are for winit 0.30 alone.
//! In the library's own loop, call `acquire` and `present`, and sleep until
//! [`retry_at`](crate::Presenter::retry_at) when there was no frame. Do not draw while the window is
//! hidden: on Wayland, a present with vsync waits until it is shown again.
//!
//! A window that is not `Send + Sync` cannot be kept alive by its surface. Make the instance
//! yourself, make the surface with vulkano's unsafe `Surface::from_window_ref`, and start the builder
//! with [`from_surface`](crate::Builder::from_surface). The window must then outlive the surface, and
//! everything that is made from it.
//!
//! For winit 0.28, turn on the cargo feature `vulkano-win` and call `Builder::vulkano_win`.
