//! Resolution and orientation: however a print is stored, it lands in the same coordinates.

use veilprint_extract::from_image;
use veilprint_template::{Minutia, Size};

use crate::files::*;
use crate::{PATCH_JPEG, Picture, assert_recur, at_dpi, template_of};

#[test]
fn each_axis_is_scaled_by_its_own_resolution() {
    let patch = Picture::patch();
    let (double, tall) = (&patch.enlarged(2, 2), &patch.enlarged(1, 3));
    let [across, down] = RESOLUTION;
    let per_centimetre = [(across, &[394][..]), (down, &[394]), (RESOLUTION_UNIT, &[3])];
    let files = [
        tagged_png(tall, [500.0, 1500.0]),
        tiff(tall, &[&tall.pixels], &[(across, &[500]), (down, &[1500])]),
        tiff(double, &[&double.pixels], &per_centimetre),
        bmp(double, 8, &double.pixels, 1000.0),
        wsq(double, 1000),
    ];
    let expected = patch.template();
    for found in files.iter().map(|file| template_of(file)) {
        assert_eq!(found.size, expected.size);
        assert_recur(&expected.minutiae, &found.minutiae, 1.5, 2.0);
    }
}

#[test]
fn a_coarse_scan_is_enlarged() {
    let patch = Picture::patch();
    let corners = [(0, 0), (1, 0), (0, 1), (1, 1)];
    let half = Picture::draw(patch.width / 2, patch.height / 2, |x, y| {
        corners.iter().map(|(right, down)| patch.at(2 * x + right, 2 * y + down) / 4).sum()
    });
    let found = half.extract(at_dpi(250.0)).unwrap().template;
    assert_recur(&patch.template().minutiae, &found.minutiae, 2.5, 4.0);
}

#[test]
fn a_screen_resolution_means_500_dpi_and_the_caller_overrules_any() {
    let patch = Picture::patch();
    let expected = patch.template();
    for dpi in [0.0, 72.0, 96.0, 144.0, 498.0, 1e6] {
        assert!(template_of(&tagged_png(&patch, [dpi; 2])) == expected, "{dpi}");
    }
    let mistagged = tagged_png(&patch, [1000.0; 2]);
    assert!(from_image(&mistagged, &at_dpi(500.0)).unwrap().template == expected);
}

#[test]
fn a_jpeg_states_its_density_and_orientation() {
    let mut jpeg = PATCH_JPEG.to_vec();
    // Dots an inch: 400 across and 500 down.
    jpeg[13..18].copy_from_slice(&[1, 1, 144, 1, 244]);
    assert_eq!(template_of(&jpeg).size, Some(Size { width: 200, height: 176 }));

    let quarter_turn =
        b"\xff\xe1\0\x22Exif\0\0II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
    jpeg.splice(20..20, *quarter_turn);
    assert_eq!(template_of(&jpeg).size, Some(Size { width: 176, height: 200 }));
}

#[test]
fn every_orientation_is_undone() {
    let patch = Picture::patch();
    let (right, bottom) = (patch.width - 1, patch.height - 1);
    let expected = patch.template();
    // TIFF 6.0 says for each code which side of the picture the first row and column hold.
    for code in 2..=8 {
        let size = if code < 5 { [patch.width, patch.height] } else { [patch.height, patch.width] };
        let stored = Picture::draw(size[0], size[1], |column, row| match code {
            2 => patch.at(right - column, row),
            3 => patch.at(right - column, bottom - row),
            4 => patch.at(column, bottom - row),
            5 => patch.at(row, column),
            6 => patch.at(right - row, column),
            7 => patch.at(right - row, bottom - column),
            _ => patch.at(row, bottom - column),
        });
        let file = tiff(&stored, &[&stored.pixels], &[(ORIENTATION, &[code])]);
        assert!(template_of(&file) == expected, "orientation {code}");
    }
}

#[test]
fn features_turn_with_the_print() {
    let print = Picture::sample("loop_1");
    let right = f64::from(print.width - 1);
    let turned = Picture::draw(print.height, print.width, |x, y| print.at(print.width - 1 - y, x));
    let (before, after) = (print.template(), turned.template());
    let turn = |m: &Minutia| Minutia { x: m.y, y: right - m.x, angle: m.angle + 90.0, ..*m };
    assert_recur(&before.minutiae.iter().map(turn).collect::<Vec<_>>(), &after.minutiae, 1.0, 1.5);

    let (core, turned_core) = (before.curvature_points[0], after.curvature_points[0]);
    assert!((core.y - turned_core.x).hypot(right - core.x - turned_core.y) < 6.0);
}

#[test]
fn contrast_and_polarity_do_not_move_a_minutia() {
    let patch = Picture::patch();
    for changed in [patch.map(|grey| 255 - grey), patch.map(|grey| 40 + grey / 8)] {
        assert_recur(&patch.template().minutiae, &changed.template().minutiae, 0.5, 1.0);
    }
}
