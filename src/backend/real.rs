//! The two floating-point types that solutions are stored in.

use fearless_simd::SimdFloatElement;

/// f32 or f64, as stored in arrays.
pub trait Real: SimdFloatElement + bytemuck::Pod + Send + Sync {
    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
}

impl Real for f32 {
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value as f32
    }
    #[inline(always)]
    fn widen(self) -> f64 {
        f64::from(self)
    }
}

impl Real for f64 {
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn widen(self) -> f64 {
        self
    }
}
