//! Predicates obey Boolean laws, even with unknown facts.

use crate::{seeded, simple_gpu};
use proptest::prelude::*;
use vkstage::{GpuInfo, Predicate, gpu, vulkano::Version};

/// An expression, with its value worked out in numbers: 0 is false, 1 is unknown and 2 is true.
fn expression() -> impl Strategy<Value = (Predicate<GpuInfo>, usize)> {
    let leaf = (0..3usize).prop_map(|n| (gpu::custom(n.to_string(), move |_| VALUES[n]), n));
    leaf.prop_recursive(4, 16, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(|(a, n)| (!a, 2 - n)),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| (a.0 & b.0, a.1.min(b.1))),
            (inner.clone(), inner).prop_map(|(a, b)| (a.0.or(b.0), a.1.max(b.1))),
        ]
    })
}

const VALUES: [Option<bool>; 3] = [Some(false), None, Some(true)];

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn boolean_laws_hold((a, truth) in expression(), (b, _) in expression(), (c, _) in expression()) {
        let gpu = simple_gpu("GPU", Version::V1_0);
        prop_assert_eq!(a.evaluate(&gpu), VALUES[truth]);
        let laws = [
            (!!&a, a.clone()),
            (&a & &b, &b & &a),
            (&a | &b, &b | &a),
            (!(&a & &b), !&a | !&b),
            (!(&a | &b), !&a & !&b),
            ((&a & &b) & &c, &a & (&b & &c)),
            (&a & (&b | &c), (&a & &b) | (&a & &c)),
            (&a | (&a & &b), a.clone()),
        ];
        for (left, right) in laws {
            prop_assert_eq!(left.evaluate(&gpu), right.evaluate(&gpu), "{} and {}", left, right);
        }
        prop_assert_eq!((&a | !&a).evaluate(&gpu), VALUES[truth].map(|_| true));
    }
}

#[test]
fn expressions_print_with_the_brackets_that_they_need() {
    let a = gpu::named("RTX");
    let b = gpu::vendor(0x8086);
    let c = gpu::memory_at_least(1 << 30);
    assert_eq!(
        (&a & &b & !&c).to_string(),
        r#"named("rtx") & vendor(0x8086) & !memory_at_least(1024 MiB)"#
    );
    assert_eq!(
        ((a | &b) & !(b & c)).to_string(),
        r#"(named("rtx") | vendor(0x8086)) & !(vendor(0x8086) & memory_at_least(1024 MiB))"#
    );
}
