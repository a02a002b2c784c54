//! Prints `src/spectral/cpca.txt`: the principal components of the columns of the spectra of
//! seeded random minutiae, times 10,000. No real print goes into them.

use rand::{RngExt, SeedableRng, rngs::StdRng};
use veilprint_protocols::spectral::spectrum::{MAX_ROWS, RADII, sample};
use veilprint_template::Minutia;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn main() {
    let mut random = StdRng::seed_from_u64(1);
    let mut covariance = [[0.0; RADII]; RADII];
    for _ in 0..200 {
        let minutia = |_| Minutia {
            x: random.random_range(0.0..220.0),
            y: random.random_range(0.0..300.0),
            angle: random.random_range(0.0..360.0),
            quality: None,
            kind: None,
        };
        for column in sample(&(0..40).map(minutia).collect::<Vec<_>>()) {
            for (row, a) in covariance.iter_mut().zip(column) {
                row.iter_mut().zip(column).for_each(|(sum, b)| *sum += a * b);
            }
        }
    }

    // Power iteration, kept orthogonal to the components already found.
    let mut components: Vec<[f64; RADII]> = Vec::new();
    for _ in 0..MAX_ROWS {
        let mut vector = std::array::from_fn(|_| random.random_range(-1.0..1.0));
        for _ in 0..1000 {
            vector = covariance.map(|row| dot(&row, &vector));
            for known in &components {
                let overlap = dot(known, &vector);
                vector.iter_mut().zip(known).for_each(|(value, known)| *value -= overlap * known);
            }
            let length = dot(&vector, &vector).sqrt();
            vector = vector.map(|value| value / length);
        }
        println!("{}", vector.map(|value| ((value * 1e4).round() as i32).to_string()).join(" "));
        components.push(vector);
    }
}
