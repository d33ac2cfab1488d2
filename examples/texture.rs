//! Loads a texture on a thread while the window goes on drawing, and takes screenshots. Neither
//! makes the window wait.
//!
//! Press S to save screenshot.ppm. `--screenshot FILE` saves the first frame that has the texture,
//! and ends. `--gpu NAME` prefers a GPU, and `--frames N` ends it after N frames.

pub(crate) mod common;

use common::{Args, Result};
use std::{
    error::Error,
    fs,
    path::PathBuf,
    process::ExitCode,
    sync::Arc,
    thread::{self, JoinHandle},
};
use vkstage::{
    App, Builder, Control, Frame, PresentOptions, Presenter, Ready, WithSurface, gpu, queue,
    vulkano::{
        buffer::{Buffer, BufferCreateInfo, BufferUsage, Subbuffer},
        command_buffer::{BlitImageInfo, CopyBufferToImageInfo, CopyImageToBufferInfo},
        device::Queue,
        format::Format,
        image::{Image, ImageCreateInfo, ImageUsage},
        memory::allocator::{AllocationCreateInfo, MemoryTypeFilter},
    },
    winit::{event::WindowEvent, window::Window},
};

/// The texture is a board of 8×8 squares, with one texel for each.
const SIDE: u32 = 8;

/// An error must be `Send` to come back from a thread.
type Loaded = std::result::Result<Arc<Image>, Box<dyn Error + Send + Sync>>;

fn main() -> ExitCode {
    common::report(|| {
        let args = Args::parse()?;
        vkstage::run(|event_loop| {
            start(Builder::new("Texture").window(event_loop, Window::default_attributes())?, args)
        })
    })
}

pub(crate) fn start(builder: Builder<WithSurface>, args: Args) -> Result<(Viewer, Presenter)> {
    let transfer = queue::transfer();
    // The texture is blitted to each frame, and a screenshot is copied from one.
    let usage = ImageUsage::TRANSFER_DST | ImageUsage::TRANSFER_SRC;
    let (ready, presenter) = builder
        .prefer(gpu::named(&args.gpu))
        .queue(&transfer)
        .select()?
        .build_with_presenter(PresentOptions::new().require(usage))?;

    let ready = Arc::new(ready);
    let loader = thread::spawn({
        let (ready, transfer) = (ready.clone(), ready.queue(&transfer)?.clone());
        move || load(&ready, &transfer)
    });
    let wanted = args.screenshot.clone();
    let viewer = Viewer { args, ready, loader: Some(loader), texture: None, wanted, taken: None };
    Ok((viewer, presenter))
}

/// Makes the texture and starts its upload. A real app would decode a file here.
fn load(ready: &Ready, transfer: &Arc<Queue>) -> Loaded {
    let texels = (0..SIDE * SIDE).map(|index| {
        let (x, y) = ((index % SIDE) as u8, (index / SIDE) as u8);
        [32 * x, 32 * y, 255 * ((x + y) % 2), 255]
    });
    let memory_type_filter = MemoryTypeFilter::HOST_SEQUENTIAL_WRITE;
    let staging = Buffer::from_iter(
        ready.memory_allocator().clone(),
        BufferCreateInfo { usage: BufferUsage::TRANSFER_SRC, ..Default::default() },
        AllocationCreateInfo { memory_type_filter, ..Default::default() },
        texels,
    )?;
    let info = ImageCreateInfo {
        format: Format::R8G8B8A8_SRGB,
        extent: [SIDE, SIDE, 1],
        usage: ImageUsage::TRANSFER_DST | ImageUsage::TRANSFER_SRC,
        sharing: vkstage::sharing_between([transfer, ready.graphics_queue()]),
        ..Default::default()
    };
    let texture = Image::new(ready.memory_allocator().clone(), info, Default::default())?;

    // There is no need to wait for the upload: a frame that uses the texture runs after it.
    ready.submit(transfer, |commands| {
        let copy = CopyBufferToImageInfo::buffer_image(staging, texture.clone());
        commands.copy_buffer_to_image(copy)?;
        Ok(())
    })?;
    Ok(texture)
}

pub(crate) struct Viewer {
    args: Args,
    ready: Arc<Ready>,
    loader: Option<JoinHandle<Loaded>>,
    texture: Option<Arc<Image>>,
    /// Where to save the next screenshot, if one has been asked for.
    wanted: Option<PathBuf>,
    /// A screenshot that the GPU may not have finished yet.
    taken: Option<Screenshot>,
}

impl App for Viewer {
    type Error = Box<dyn Error>;

    fn render(&mut self, frame: &Frame, control: &mut Control) -> Result {
        if let Some(loader) = self.loader.take_if(|loader| loader.is_finished()) {
            let loaded = loader.join().map_err(|_| "the loader has panicked")?;
            self.texture = Some(loaded.map_err(|error| error as Box<dyn Error>)?);
        }
        // When a slot comes round again, the last frame in that slot has finished.
        if let Some(screenshot) = self.taken.take_if(|taken| taken.slot == frame.slot()) {
            screenshot.save()?;
            if self.args.screenshot.is_some() {
                control.exit();
            }
        }

        let Some(texture) = &self.texture else {
            return common::clear(frame, [0.1, 0.1, 0.1, 1.0]);
        };
        frame
            .record()?
            .blit_image(BlitImageInfo::images(texture.clone(), frame.image().clone()))?;
        if let Some(path) = self.wanted.take_if(|_| self.taken.is_none()) {
            self.taken = Some(Screenshot::record(&self.ready, frame, path)?);
        }
        Ok(())
    }

    fn event(&mut self, event: &WindowEvent, control: &mut Control) -> Result {
        if let WindowEvent::KeyboardInput { event, is_synthetic: false, .. } = event
            && event.state.is_pressed()
            && event.logical_key == "s"
        {
            self.wanted = Some("screenshot.ppm".into());
        }
        if self.args.is_done(&self.ready, control.presenter()) {
            control.exit();
        }
        Ok(())
    }
}

impl Drop for Viewer {
    /// A process that ends while another thread is inside the driver can crash, so the app waits for
    /// the loader. It has no use for the result any more.
    fn drop(&mut self) {
        let _ = self.loader.take().map(JoinHandle::join);
    }
}

struct Screenshot {
    path: PathBuf,
    pixels: Subbuffer<[[u8; 4]]>,
    extent: [u32; 2],
    /// Where red, green and blue are in a pixel.
    channels: [usize; 3],
    /// The slot of the frame that copies the pixels.
    slot: usize,
}

impl Screenshot {
    /// Has `frame` copy what has been recorded so far into a buffer that the CPU can read.
    fn record(ready: &Ready, frame: &Frame, path: PathBuf) -> Result<Self> {
        let channels = match frame.image().format() {
            Format::R8G8B8A8_SRGB | Format::R8G8B8A8_UNORM => [0, 1, 2],
            Format::B8G8R8A8_SRGB | Format::B8G8R8A8_UNORM => [2, 1, 0],
            other => return Err(format!("this example cannot save {other:?}").into()),
        };
        let extent = frame.extent();
        let memory_type_filter = MemoryTypeFilter::HOST_RANDOM_ACCESS;
        let pixels = Buffer::new_slice(
            ready.memory_allocator().clone(),
            BufferCreateInfo { usage: BufferUsage::TRANSFER_DST, ..Default::default() },
            AllocationCreateInfo { memory_type_filter, ..Default::default() },
            u64::from(extent[0] * extent[1]),
        )?;
        let copy = CopyImageToBufferInfo::image_buffer(frame.image().clone(), pixels.clone());
        frame.record()?.copy_image_to_buffer(copy)?;
        Ok(Self { path, pixels, extent, channels, slot: frame.slot() })
    }

    /// Writes a PPM file, which is a line of text and then three bytes for each pixel.
    fn save(self) -> Result {
        let [width, height] = self.extent;
        let mut file = format!("P6 {width} {height} 255\n").into_bytes();
        file.extend(self.pixels.read()?.iter().flat_map(|pixel| self.channels.map(|at| pixel[at])));
        fs::write(&self.path, file)?;
        println!("Saved {}", self.path.display());
        Ok(())
    }
}
