//! Scans of grown ridges, as an optical scanner sees them: dark on white, thicker where the finger
//! presses harder, broken by pores, creases and dry skin, and fading at the rim.

use crate::random::{Purpose, Random};
use crate::texture::{Texture, ease};
use crate::touch::Touch;
use crate::{HEIGHT, Motion, Point, Ridges, WIDTH, direction, distance};

impl Ridges {
    /// One impression at a [`placement`](crate::Finger::placement): [`HEIGHT`] rows of [`WIDTH`]
    /// grey pixels at 500 dpi.
    pub fn image(&self, impression: u32, placement: Motion) -> Vec<u8> {
        let touch = Touch::new(&self.finger, impression, placement);
        let skin = Skin::new(&mut Random::new(self.finger.seed, Purpose::Skin));
        let mut random = Random::new(self.finger.seed, Purpose::Noise(impression));
        let [pressure, dryness, grit] =
            [55.0, 7.0, 2.2].map(|grain| Texture::new(&mut random, grain));
        let force = random.between(0.0, 0.25);

        let pixel = |index: u32| {
            let point = touch.to_skin([index % WIDTH, index / WIDTH].map(f64::from));
            let radius = touch.radius(point) + 0.05 * pressure.at(point.map(|value| -value));
            let press = force + 0.25 * pressure.at(point)
                - 0.3 * radius * radius
                - 2.2 * ease((radius - 0.9) / 0.2);
            let height = self.height(point) - skin.dents(point);
            let contact = height + press + 0.22 * dryness.at(point) + 0.22 * grit.at(point);
            let darkness =
                ease(0.42 + contact / 1.7) * (0.86 + 0.22 * press + 0.1 * dryness.at(point));
            // Sixty-four levels, as many sensors give.
            255 - 4 * (63.0 * darkness.clamp(0.0, 1.0)).round() as u8
        };
        (0..WIDTH * HEIGHT).map(pixel).collect()
    }
}

/// The flaws that a finger brings to every impression.
struct Skin {
    pores: Texture,
    creases: [Crease; 4],
}

struct Crease {
    middle: Point,
    across: Point,
    reach: f64,
}

impl Skin {
    fn new(random: &mut Random) -> Self {
        let creases = [(); 4].map(|()| Crease {
            middle: [random.within(110.0), random.between(-90.0, 170.0)],
            across: direction(random.between(0.9, 2.2)),
            reach: random.between(25.0, 70.0),
        });
        Self { pores: Texture::new(random, 3.2), creases }
    }

    /// How far the skin sinks below its ridges here.
    fn dents(&self, point: Point) -> f64 {
        let depth = |Crease { middle, across, reach }: &Crease| {
            let aside = (point[0] - middle[0]) * across[0] + (point[1] - middle[1]) * across[1];
            ease(1.0 - aside.abs() / 2.6) * ease(2.0 - 2.0 * distance(point, *middle) / reach)
        };
        0.8 * ease((self.pores.at(point) - 0.45) / 0.5)
            + 1.2 * self.creases.iter().map(depth).sum::<f64>()
    }
}
