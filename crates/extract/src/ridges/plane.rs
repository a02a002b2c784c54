//! A grid of values laid over the image, and the filters that the analysis is made of.

use std::ops::{Add, Mul};

use super::vector::{Point, gaussian};

/// What can be averaged.
pub trait Value: Copy + Default + Add<Output = Self> + Mul<f32, Output = Self> {}
impl Value for f32 {}
impl Value for Point {}

/// Values at every `step`th pixel of every `step`th row, beginning with the top left one.
#[derive(Clone)]
pub struct Plane<T = f32> {
    pub width: usize,
    pub height: usize,
    pub step: usize,
    pub values: Vec<T>,
}

impl<T: Copy> Plane<T> {
    /// A plane on the same grid, computed from each cell's column and row.
    pub fn fill<U>(&self, mut value: impl FnMut(usize, usize) -> U) -> Plane<U> {
        let mut values = Vec::with_capacity(self.values.len());
        for y in 0..self.height {
            values.extend((0..self.width).map(|x| value(x, y)));
        }
        self.holding(values)
    }

    pub fn map<U>(&self, value: impl Fn(T) -> U) -> Plane<U> {
        self.holding(self.values.iter().map(|&a| value(a)).collect())
    }

    /// Combines two planes on the same grid.
    pub fn zip<U: Copy, V>(&self, other: &Plane<U>, value: impl Fn(T, U) -> V) -> Plane<V> {
        self.holding(self.values.iter().zip(&other.values).map(|(&a, &b)| value(a, b)).collect())
    }

    fn holding<U>(&self, values: Vec<U>) -> Plane<U> {
        Plane { width: self.width, height: self.height, step: self.step, values }
    }

    pub fn at(&self, x: usize, y: usize) -> T {
        self.values[y * self.width + x]
    }

    pub fn row(&self, y: usize) -> &[T] {
        &self.values[y * self.width..][..self.width]
    }

    /// Where a cell lies, in pixels.
    pub fn position(&self, x: usize, y: usize) -> Point {
        Point::new((x * self.step) as f32, (y * self.step) as f32)
    }

    /// The column and row of every cell.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> + use<T> {
        let width = self.width;
        (0..self.height).flat_map(move |y| (0..width).map(move |x| (x, y)))
    }
}

impl<T: Value> Plane<T> {
    /// The value at a position in pixels, interpolated. The border goes on for ever.
    #[inline]
    pub fn sample(&self, position: Point) -> T {
        let split = |pixels: f32, cells: usize| {
            let exact = (pixels * (1.0 / self.step as f32)).max(0.0).min((cells - 1) as f32);
            let cell = (exact as i32).min(cells as i32 - 2);
            (cell as usize, exact - cell as f32)
        };
        let ((x, right), (y, down)) =
            (split(position.re, self.width), split(position.im, self.height));
        let block = &self.values[y * self.width + x..][..self.width + 2];
        let across = |left: usize| block[left] * (1.0 - right) + block[left + 1] * right;
        across(0) * (1.0 - down) + across(self.width) * down
    }

    /// The plane inside a frame of zeros, `margin` cells wide.
    pub fn framed(&self, margin: usize) -> Self {
        let (width, height) = (self.width + 2 * margin, self.height + 2 * margin);
        let mut values = vec![T::default(); width * height];
        for y in 0..self.height {
            values[(y + margin) * width + margin..][..self.width].copy_from_slice(self.row(y));
        }
        Self { width, height, step: self.step, values }
    }

    /// A Gaussian blur of `sigma` pixels.
    pub fn blurred(&self, sigma: f32) -> Self {
        let sigma = sigma / self.step as f32;
        let reach = (2.5 * sigma).ceil() as i32;
        let weights: Vec<f32> = (-reach..=reach).map(|i| gaussian(i as f32, sigma)).collect();
        let total: f32 = weights.iter().sum();
        self.filtered(&weights.iter().map(|weight| weight / total).collect::<Vec<_>>(), 1)
    }

    /// The plane on a grid twice as coarse.
    pub fn halved(&self) -> Self {
        self.filtered(&[0.25, 0.5, 0.25], 2)
    }

    /// The plane on the grid of `finer`, which is twice as fine.
    pub fn doubled<U: Copy>(&self, finer: &Plane<U>) -> Self {
        let mut values = Vec::with_capacity(finer.values.len() + 1);
        let mut row = Vec::new();
        for y in 0..finer.height {
            let (above, below) = (self.row(y / 2), self.row(y.div_ceil(2).min(self.height - 1)));
            row.clear();
            row.extend(above.iter().zip(below).map(|(&a, &b)| (a + b) * 0.5));
            row.push(row[self.width - 1]);
            values.extend(row.windows(2).flat_map(|pair| [pair[0], (pair[0] + pair[1]) * 0.5]));
            values.truncate((y + 1) * finer.width);
        }
        finer.holding(values)
    }

    /// Applies a kernel down and across, and keeps every `stride`th cell.
    fn filtered(&self, kernel: &[f32], stride: usize) -> Self {
        let reach = kernel.len() / 2;
        let accumulate = |sums: &mut [T], terms: &[T], weight: f32| {
            sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum = *sum + term * weight);
        };
        let (width, height) = (self.width.div_ceil(stride), self.height.div_ceil(stride));
        let mut values = Vec::with_capacity(width * height);
        let mut padded = vec![T::default(); self.width + 2 * reach];
        let mut row = vec![T::default(); self.width];
        for y in (0..self.height).step_by(stride) {
            padded.fill(T::default());
            for (tap, &weight) in kernel.iter().enumerate() {
                let source = (y + tap).saturating_sub(reach).min(self.height - 1);
                accumulate(&mut padded[reach..], self.row(source), weight);
            }
            let (first, last) = (padded[reach], padded[reach + self.width - 1]);
            padded[..reach].fill(first);
            padded[reach + self.width..].fill(last);
            row.fill(T::default());
            for (tap, &weight) in kernel.iter().enumerate() {
                accumulate(&mut row, &padded[tap..], weight);
            }
            values.extend((0..width).map(|x| row[x * stride]));
        }
        Self { width, height, step: self.step * stride, values }
    }
}

impl Plane {
    pub fn sum(&self) -> f32 {
        (0..self.height).map(|y| self.row(y).iter().sum::<f32>()).sum()
    }
}
