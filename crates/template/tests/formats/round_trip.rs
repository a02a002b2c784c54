//! Seeded properties: what is written reads back, and no damage to it causes a panic.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use veilprint_template::{
    CurvaturePoint, Format, Minutia, MinutiaType, ReadOptions, Size, Template, read, write,
};

use crate::{assert_close, reading, top_aligned};

fn random_template(rng: &mut StdRng) -> Template {
    let side = [300, 2000, 16383][rng.random_range(0..3)];
    let (rated, sized) = (rng.random(), rng.random_bool(0.5));
    let point = |rng: &mut StdRng| [(); 2].map(|()| rng.random_range(0.0..f64::from(side)));
    let minutia = |rng: &mut StdRng| {
        let [x, y] = point(rng);
        let kinds = [None, Some(MinutiaType::Ending), Some(MinutiaType::Bifurcation)];
        let quality = bool::then(rated, || rng.random_range(1..=100));
        Minutia {
            x,
            y,
            angle: rng.random_range(0.0..360.0),
            quality,
            kind: kinds[rng.random_range(0..3)],
        }
    };
    let [x, y] = point(rng);
    Template {
        minutiae: (0..rng.random_range(1..=255)).map(|_| minutia(rng)).collect(),
        curvature_points: vec![CurvaturePoint { x, y, curvature: rng.random_range(0.0..2.0) }],
        outline: (0..5).map(|_| point(rng)).collect(),
        size: sized.then_some(Size { width: side, height: side }),
    }
}

/// Each of many templates, with what it reads back as.
fn round_trips(format: Format) -> impl Iterator<Item = (Template, Template)> {
    let mut rng = StdRng::seed_from_u64(1);
    (0..300).map(move |_| {
        let template = random_template(&mut rng);
        let read = reading(write(&template, format).unwrap());
        assert_eq!(read.format, format);
        let again = reading(write(&read.template, format).unwrap());
        assert_eq!(again, read, "a second conversion must lose nothing more");
        (template, read.template)
    })
}

#[test]
fn json_keeps_everything() {
    round_trips(Format::Json).for_each(|(before, after)| assert_eq!(before, after));
}

#[test]
fn records_keep_minutiae_within_half_a_step() {
    for (format, step) in [(Format::Iso2005, 360.0 / 256.0), (Format::Ansi2004, 2.0)] {
        for (before, after) in round_trips(format) {
            assert_close(&before.minutiae, &after.minutiae, 0.5, step / 2.0);
            let labels = |t: &Template| -> Vec<_> {
                t.minutiae.iter().map(|m| (m.quality, m.kind)).collect()
            };
            assert_eq!(labels(&before), labels(&after));
            assert!(before.size.is_none() || before.size == after.size);
        }
    }
}

#[test]
fn xyt_keeps_minutiae_up_to_a_shift_in_y() {
    for (before, after) in round_trips(Format::Xyt) {
        assert_close(&top_aligned(&before.minutiae), &top_aligned(&after.minutiae), 1.0, 0.5);
        assert!(
            before.minutiae.iter().map(|m| m.quality).eq(after.minutiae.iter().map(|m| m.quality))
        );
    }
}

#[test]
fn xyt_keeps_minutiae_far_outside_the_scan() {
    let json = r#"{"minutiae":[{"x":1,"y":-9000,"angle":3}],"size":{"width":9,"height":9000}}"#;
    let template = reading(json).template;
    assert_eq!(
        reading(write(&template, Format::Xyt).unwrap()).template.minutiae,
        template.minutiae
    );
}

#[test]
fn a_damaged_file_is_refused_or_gives_a_sound_template() {
    let mut rng = StdRng::seed_from_u64(2);
    for &format in Format::WRITABLE.iter().cycle().take(2000) {
        let mut template = random_template(&mut rng);
        template.minutiae.truncate(8);
        let mut file = write(&template, format).unwrap();
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..file.len());
            file[at] = rng.random();
        }
        if let Ok(veilprint_template::Content::Template(read)) =
            read(&file, &ReadOptions::default())
        {
            assert_eq!(
                reading(write(&read.template, Format::Json).unwrap()).template,
                read.template
            );
        }
    }
}
