//! The complex minutiae spectrum, and its reduction to a short vector of features.

use std::{f64::consts::TAU, sync::LazyLock};

use veilprint_template::Minutia;

/// How many radii are sampled: the paper's M.
pub const RADII: usize = 128;

/// How many angles are sampled, over a full turn: the paper's N.
pub const ANGLES: usize = 256;

/// How many principal components are stored.
pub const MAX_ROWS: usize = 48;

/// The lowest and highest radius, in radians a pixel.
const BAND: [f64; 2] = [0.05, 0.58];

/// A spectrum's samples: a column of radii for each angle.
pub type Spectrum = Vec<[f64; RADII]>;

/// The principal components of a column, strongest first. `examples/cpca.rs` writes the table.
static COMPONENTS: LazyLock<Vec<Vec<f64>>> = LazyLock::new(|| {
    let entry = |text: &str| text.parse::<f64>().expect("the table holds numbers") / 1e4;
    include_str!("cpca.txt").lines().map(|line| line.split(' ').map(entry).collect()).collect()
});

/// `|Σ exp(-i(ω·p - θ))|` on a polar grid of `ω`, less its mean.
pub fn sample(minutiae: &[Minutia]) -> Spectrum {
    let spacing = (BAND[1] - BAND[0]) / (RADII - 1) as f64;
    let column = |angle: usize| {
        let (sin, cos) = libm::sincos(TAU * angle as f64 / ANGLES as f64);
        // Each minutia's term, and the factor that takes it from one radius to the next.
        let wave = |minutia: &Minutia| {
            let along = minutia.x * cos - minutia.y * sin;
            let phase = minutia.angle.to_radians() - BAND[0] * along;
            (libm::sincos(phase), libm::sincos(-spacing * along))
        };
        let mut waves: Vec<_> = minutiae.iter().map(wave).collect();
        std::array::from_fn(|_| {
            let (mut real, mut imaginary) = (0.0, 0.0);
            for ((im, re), (step_im, step_re)) in &mut waves {
                (real, imaginary) = (real + *re, imaginary + *im);
                (*re, *im) = (*re * *step_re - *im * *step_im, *re * *step_im + *im * *step_re);
            }
            f64::sqrt(real * real + imaginary * imaginary)
        })
    };
    let mut spectrum: Spectrum = (0..ANGLES).map(column).collect();
    let mean = spectrum.as_flattened().iter().sum::<f64>() / (RADII * ANGLES) as f64;
    spectrum.as_flattened_mut().iter_mut().for_each(|value| *value -= mean);
    spectrum
}

/// CPCA: the weight of each of the first `rows` principal components, at each angle.
pub fn principal_rows(spectrum: &Spectrum, rows: usize) -> Vec<[f64; ANGLES]> {
    let row = |component: &Vec<f64>| {
        std::array::from_fn(|angle| spectrum[angle].iter().zip(component).map(|(a, b)| a * b).sum())
    };
    COMPONENTS[..rows].iter().map(row).collect()
}

/// CPCA, then LDFT: for each of the first `columns` frequencies, the real parts of all `rows` and
/// then the imaginary parts. The result has unit length, unless the spectrum is flat.
pub fn reduce(spectrum: &Spectrum, rows: usize, columns: usize) -> Vec<f64> {
    let mut features = vec![0.0; 2 * rows * columns];
    for (row, samples) in principal_rows(spectrum, rows).into_iter().enumerate() {
        let mut samples = samples.map(|value| value as f32);
        let transform = microfft::real::rfft_256(&mut samples);
        // Frequency 0 is real, and has no mirror image to count for, as the others have.
        features[row] = f64::from(transform[0].re) * std::f64::consts::FRAC_1_SQRT_2;
        for (frequency, value) in transform.iter().enumerate().take(columns).skip(1) {
            features[2 * frequency * rows + row] = value.re.into();
            features[(2 * frequency + 1) * rows + row] = value.im.into();
        }
    }
    let length = features.iter().map(|value| value * value).sum::<f64>().sqrt().max(1e-6);
    features.into_iter().map(|value| value / length).collect()
}
