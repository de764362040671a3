//! The instructions that convert a vector of f32 to and from IEEE half precision.

/// Both functions need the instructions to be present, and a whole vector at each address.
pub trait Halves {
    unsafe fn widen(from: *const u16, to: *mut f32);
    unsafe fn shorten(from: *const f32, to: *mut u16);
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    impl super::Halves for fearless_simd::Avx2 {
        #[inline(always)]
        unsafe fn widen(from: *const u16, to: *mut f32) {
            unsafe { _mm256_storeu_ps(to, _mm256_cvtph_ps(_mm_loadu_si128(from.cast()))) }
        }
        #[inline(always)]
        unsafe fn shorten(from: *const f32, to: *mut u16) {
            unsafe { _mm_storeu_si128(to.cast(), _mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(_mm256_loadu_ps(from))) }
        }
    }

    impl super::Halves for fearless_simd::Avx512 {
        #[inline(always)]
        unsafe fn widen(from: *const u16, to: *mut f32) {
            unsafe { _mm512_storeu_ps(to, _mm512_cvtph_ps(_mm256_loadu_si256(from.cast()))) }
        }
        #[inline(always)]
        unsafe fn shorten(from: *const f32, to: *mut u16) {
            unsafe {
                _mm256_storeu_si256(to.cast(), _mm512_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(_mm512_loadu_ps(from)))
            }
        }
    }
}

/// Stable Rust has no intrinsics for these two.
#[cfg(target_arch = "aarch64")]
mod arm {
    use std::arch::aarch64::*;
    use std::arch::asm;

    impl super::Halves for fearless_simd::Neon {
        #[inline(always)]
        unsafe fn widen(from: *const u16, to: *mut f32) {
            unsafe {
                let wide: float32x4_t;
                asm!("fcvtl {:v}.4s, {:v}.4h", lateout(vreg) wide, in(vreg) vld1_u16(from), options(pure, nomem, nostack));
                vst1q_f32(to, wide);
            }
        }
        #[inline(always)]
        unsafe fn shorten(from: *const f32, to: *mut u16) {
            unsafe {
                let short: uint16x4_t;
                asm!("fcvtn {:v}.4h, {:v}.4s", lateout(vreg) short, in(vreg) vld1q_f32(from), options(pure, nomem, nostack));
                vst1_u16(to, short);
            }
        }
    }
}
