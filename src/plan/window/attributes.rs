//! Readies an app's window attributes for the window system.

use crate::{Error, Result};
use winit::{
    dpi::{LogicalSize, PhysicalSize, Size},
    window::WindowAttributes,
};

/// X11's coordinates have 16 bits, and winit panics on a size that does not fit.
const LONGEST_SIDE: f64 = i16::MAX as f64;

pub(crate) fn prepare(
    mut attributes: WindowAttributes,
    app_name: &str,
) -> Result<WindowAttributes> {
    Error::refuse_nul("the window title", &attributes.title)?;
    if attributes.title == WindowAttributes::default().title {
        attributes.title = app_name.into();
    }
    attributes.inner_size = attributes.inner_size.map(possible_size).transpose()?;
    Ok(attributes)
}

/// Raises a side of zero to one. An app may have saved its size while it was minimised, and X11
/// refuses such a size.
fn possible_size(size: Size) -> Result<Size> {
    let LogicalSize { width, height } = size.to_logical::<f64>(1.0);
    if width.max(height) > LONGEST_SIDE {
        let problem = format!("a side can be at most {LONGEST_SIDE}");
        return Err(Error::invalid(format!("the window size {width}x{height}"), problem));
    }
    let width = width.max(1.0);
    let height = height.max(1.0);
    Ok(match size {
        Size::Logical(_) => LogicalSize::new(width, height).into(),
        Size::Physical(_) => PhysicalSize::new(width, height).into(),
    })
}
