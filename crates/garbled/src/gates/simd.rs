//! Compiles a loop a second time for AVX2, for the processors that have it.

/// Fewer lanes than this are not worth waking the wide registers for.
#[cfg(target_arch = "x86_64")]
const WIDE: usize = 16;

/// Runs `kernel`, a loop over `lanes` lanes. It must be `#[inline(always)]` all the way down.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables, reason = "there is no choice"))]
pub fn widest(lanes: usize, kernel: impl FnOnce()) {
    #[cfg(target_arch = "x86_64")]
    if lanes >= WIDE && is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(kernel: impl FnOnce()) {
            kernel();
        }
        #[expect(unsafe_code, reason = "the processor has AVX2, as was just checked")]
        return unsafe { with_avx2(kernel) };
    }
    kernel();
}
