//! A queue family as plain data.

use ash::vk;
use vulkano::device::QueueFlags;

/// A group of alike queues on one GPU. Queue selectors are tests of this.
#[doc(alias = "VkQueueFamilyProperties", alias = "vkGetPhysicalDeviceQueueFamilyProperties")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QueueFamily {
    index: u32,
    flags: QueueFlags,
    queue_count: u32,
    presents: Option<bool>,
    timestamp_bits: Option<u32>,
    copy_granularity: Option<[u32; 3]>,
    has_unknown_flags: bool,
}

impl QueueFamily {
    /// Describes a family in a test, for
    /// [`GpuInfo::with_queue_family`](crate::GpuInfo::with_queue_family).
    pub fn new(mut flags: QueueFlags, queue_count: u32) -> Self {
        // Vulkan lets a driver leave the transfer bit out, and Qualcomm's for Adreno does.
        if flags.intersects(QueueFlags::GRAPHICS | QueueFlags::COMPUTE) {
            flags |= QueueFlags::TRANSFER;
        }
        Self {
            index: 0,
            flags,
            queue_count,
            presents: None,
            timestamp_bits: None,
            copy_granularity: None,
            has_unknown_flags: false,
        }
    }

    /// Sets whether it presents.
    pub fn with_presents(self, presents: bool) -> Self {
        Self { presents: Some(presents), ..self }
    }

    /// Its index on its GPU.
    pub fn index(&self) -> u32 {
        self.index
    }

    /// What its queues can do. Graphics or compute implies transfer.
    #[doc(alias = "queueFlags")]
    pub fn flags(&self) -> QueueFlags {
        self.flags
    }

    /// How many queues it has. A family with none is never used.
    #[doc(alias = "queueCount")]
    pub fn queue_count(&self) -> u32 {
        self.queue_count
    }

    /// Whether it presents to the app's surface. `None` if there was no surface to ask about.
    #[doc(alias = "vkGetPhysicalDeviceSurfaceSupportKHR")]
    pub fn presents(&self) -> Option<bool> {
        self.presents
    }

    /// The valid bits in its timestamps: 0 if it has none, and `None` if that is unknown.
    #[doc(alias = "timestampValidBits")]
    pub fn timestamp_bits(&self) -> Option<u32> {
        self.timestamp_bits
    }

    /// The block of texels that its image copies must align to. `None` if that is unknown.
    #[doc(alias = "minImageTransferGranularity")]
    pub fn copy_granularity(&self) -> Option<[u32; 3]> {
        self.copy_granularity
    }

    /// `flags` may have bits that are newer than vulkano.
    pub(crate) fn from_raw(index: u32, flags: vk::QueueFlags, queue_count: u32) -> Self {
        let known = QueueFlags::from(flags);
        let has_unknown_flags = vk::QueueFlags::from(known) != flags;
        Self { index, has_unknown_flags, ..Self::new(known, queue_count) }
    }

    pub(crate) fn with_index(self, index: u32) -> Self {
        Self { index, ..self }
    }

    pub(crate) fn with_timestamp_bits(self, timestamp_bits: Option<u32>) -> Self {
        Self { timestamp_bits, ..self }
    }

    pub(crate) fn with_copy_granularity(self, copy_granularity: Option<[u32; 3]>) -> Self {
        Self { copy_granularity, ..self }
    }

    pub(crate) fn has(&self, flags: QueueFlags) -> bool {
        self.flags.intersects(flags)
    }

    /// Without a surface to ask about, a graphics family is taken to present.
    pub(crate) fn likely_presents(&self) -> Option<bool> {
        self.presents.or(self.has(QueueFlags::GRAPHICS).then_some(true))
    }

    /// It does no kind of work that vulkano knows, as a data-graph engine does not.
    pub(crate) fn is_unknown_engine(&self) -> bool {
        (self.flags - QueueFlags::PROTECTED).is_empty()
    }

    /// An engine for video, optical flow or something newer. It may copy too, but slowly.
    pub(crate) fn is_special_engine(&self) -> bool {
        let video = QueueFlags::VIDEO_DECODE | QueueFlags::VIDEO_ENCODE | QueueFlags::OPTICAL_FLOW;
        (self.has(video) || self.has_unknown_flags || self.is_unknown_engine())
            && !self.has(QueueFlags::GRAPHICS | QueueFlags::COMPUTE)
    }
}
