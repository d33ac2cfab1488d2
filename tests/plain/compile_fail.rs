//! The mistakes that must not compile, and what the compiler says about them.

#[test]
fn mistakes_do_not_compile() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/ui/*.rs");
    #[cfg(feature = "compute")]
    cases.compile_fail("tests/ui/compute/*.rs");
    // What the compiler adds to these messages depends on which crates and types are in the build.
    #[cfg(all(feature = "compute", feature = "profiles", feature = "vulkano-win"))]
    cases.compile_fail("tests/ui/all_features/*.rs");
}
