//! Resources that pass between queue families.

use super::*;
use vkstage::{sharing_between, vulkano::sync::Sharing};

#[test]
fn sharing_is_concurrent_only_between_families_and_names_each_once() {
    let renderer = Renderer::slow();
    let (graphics, other) = (renderer.ready.graphics_queue(), &renderer.other_queue);
    assert_eq!(sharing_between([]), Sharing::Exclusive);
    assert_eq!(sharing_between([graphics, graphics]), Sharing::Exclusive);
    let both = Sharing::Concurrent([0, 1].into_iter().collect());
    assert_eq!(sharing_between([other, graphics, other]), both);
    renderer.finish(());
}

#[test]
fn an_exclusive_resource_that_changes_family_gets_one_warning_and_still_runs() {
    for (is_shared, has_finished) in [(true, false), (false, false), (false, true)] {
        let mut renderer = Renderer::slow();
        let queues = [renderer.ready.graphics_queue(), &renderer.other_queue];
        let info = ImageCreateInfo {
            format: Format::R32_UINT,
            extent: [1; 3],
            usage: ImageUsage::TRANSFER_SRC | ImageUsage::TRANSFER_DST,
            sharing: if is_shared { sharing_between(queues) } else { Sharing::Exclusive },
            ..Default::default()
        };
        let memory = renderer.ready.memory_allocator().clone();
        let texture = Image::new(memory, info, Default::default()).unwrap();
        let ((), log) = logged_from(log::Level::Warn, || {
            for _ in 0..3 {
                let upload = submit(&renderer, &renderer.other_queue, &[Clear(&texture)]);
                if has_finished {
                    upload.wait().unwrap();
                }
                assert_eq!(layers(&mut renderer, &texture), [0]);
            }
        });
        assert_eq!(log.matches("WARN").count(), usize::from(!is_shared), "{log}");
        assert!(
            is_shared || log.contains("which family 1 wrote") && log.contains("sharing_between")
        );
        renderer.finish(texture);
    }
}

#[test]
fn an_exclusive_buffer_that_only_the_cpu_writes_may_be_read_on_any_family() {
    let mut renderer = Renderer::slow();
    let [source, first, second] = [(); 3].map(|()| renderer.buffer(1));
    let ((), log) = logged_from(log::Level::Warn, || {
        submit(&renderer, &renderer.other_queue, &[CopyTo(&source, &first)]);
        renderer.draw(&[CopyTo(&source, &second)]).unwrap();
    });
    assert_eq!(log, "");
    renderer.finish((source, first, second));
}
