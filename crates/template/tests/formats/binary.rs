//! Minutiae records, card templates and CBOR, built by hand from their layouts.

use veilprint_template::{Format, MinutiaType, ReadOptions, Size, View, write};

use crate::{
    ISO_PLACES, assert_refused, iso_record, named, places, reading, try_with, unhex, view,
};

const ISO_MINUTIAE: &str = "02 4064 00c8 40 3c 80fa 001e 80 50 0000";
const ANSI_MINUTIAE: &str = "02 4064 00c8 2d 3c 80fa 001e 5a 50 0000";
const SCAN: &str = "012c 0190 00c5 00c5";

/// The print of [`iso_record`] in every layout.
fn layouts() -> Vec<(Format, Vec<u8>)> {
    let ansi_2004 = format!("01030000 0000 {SCAN} 01 00  02 00 46 {ANSI_MINUTIAE}");
    let view_2009 = format!("02 00 00 46 00000000 {SCAN} {ANSI_MINUTIAE}");
    let captured = "ffffffffffffffffff 00 0000 0000  01 46 00000000";
    let scan_2011 = "02 00 00c5 00c5 00 012c 0190";
    let records = [
        (Format::Ansi2004, format!("20323000 002c {ansi_2004}")),
        (Format::Ansi2004, format!("20323000 0000 00000030 {ansi_2004}")),
        (Format::Ansi2009, format!("30333000 00000034 01030000 00 0000 01 00 {view_2009}")),
        (Format::Ansi2009, format!("30333500 00000034 01030000 00 0000 01 00 {view_2009}")),
        (Format::Ansi2009, format!("30333000 00000033 01030000 0000 01 00 {view_2009}")),
        (
            Format::Iso2011,
            format!("30333000 00000042 0001 00 00000033 {captured} {scan_2011} 60 {ISO_MINUTIAE}"),
        ),
        // With a certificate, and minutiae of five bytes.
        (
            Format::Iso2011,
            format!(
                "30333000 00000044 0001 01 00000035 {captured} 01 000102 {scan_2011} 50
                 02 4064 00c8 40 80fa 001e 80 0000"
            ),
        ),
    ];
    let records = records.map(|(format, hex)| (format, unhex(&format!("464d5200 {hex}"))));
    records.into_iter().chain([(Format::Iso2005, iso_record())]).collect()
}

fn iso_with(offset: usize, hex: &str) -> Vec<u8> {
    let (mut record, bytes) = (iso_record(), unhex(hex));
    record[offset..][..bytes.len()].copy_from_slice(&bytes);
    record
}

#[test]
fn every_layout_gives_the_same_print_with_or_without_padding() {
    for (format, record) in layouts() {
        let read = reading(&record);
        assert_eq!((read.format, places(&read)), (format, ISO_PLACES.to_vec()));
        assert_eq!(read.template.minutiae[1].kind, Some(MinutiaType::Bifurcation));
        assert_eq!(read.template.size, Some(Size { width: 300, height: 400 }));
        assert_eq!(
            read.views,
            [View { index: 0, finger: Some(2), quality: Some(70), minutiae: 2 }]
        );
        assert_eq!(reading([record, vec![0; 100]].concat()), read);
    }
}

#[test]
fn a_record_cut_anywhere_is_refused() {
    for (_, record) in layouts() {
        for length in 8..record.len() {
            assert_refused(
                &record[..length],
                ReadOptions::default(),
                "malformed-template",
                "cut short",
            );
        }
    }
}

#[test]
fn padding_is_not_read_as_minutiae() {
    let overcounted = [iso_with(27, "09"), vec![0; 100]].concat();
    assert_refused(overcounted, ReadOptions::default(), "malformed-template", "more than it holds");
}

#[test]
fn the_writers_produce_the_layouts() {
    let template = reading(iso_record()).template;
    // A template does not know its finger.
    let mut ansi = layouts().remove(0).1;
    ansi[26] = 0;
    assert_eq!(write(&template, Format::Iso2005).unwrap(), iso_with(24, "00"));
    assert_eq!(write(&template, Format::Ansi2004).unwrap(), ansi);
    assert_eq!(write(&template, Format::Xyt).unwrap(), b"100 200 270 60\n250 370 0 80\n");
}

#[test]
fn each_axis_is_scaled_by_its_own_resolution() {
    let stretched = reading(iso_with(18, "018a 0062"));
    assert_eq!(places(&stretched)[0], [50.0, 400.0, 90.0]);
    assert_eq!(stretched.template.size, Some(Size { width: 150, height: 800 }));

    let at_508_dpi = places(&reading(iso_with(18, "00c8 00c8")));
    assert!((at_508_dpi[0][0] - 98.425).abs() < 1e-3);
    for stands_for_500_dpi in ["0000 0000", "00c4 00c4", "01f4 01f4"] {
        assert_eq!(places(&reading(iso_with(18, stands_for_500_dpi))), ISO_PLACES);
    }
}

#[test]
fn an_absurd_size_is_dropped() {
    for size in ["0000 0000", "ffff ffff"] {
        let read = reading(iso_with(14, size));
        assert_eq!((read.template.size, places(&read)), (None, ISO_PLACES.to_vec()));
    }
}

#[test]
fn the_callers_resolution_overrules_the_header() {
    let absurd = iso_with(18, "0001 0001");
    assert_refused(&absurd, ReadOptions::default(), "malformed-template", "give the true dpi");
    let options = ReadOptions { dpi: Some(1000.0), ..ReadOptions::default() };
    assert_eq!(places(&try_with(absurd, options).unwrap())[0], [50.0, 100.0, 90.0]);
}

#[test]
fn an_ansi_record_is_in_iso_steps_only_if_several_angles_say_so() {
    let angles = |first, second| {
        let mut record = layouts().remove(0).1;
        (record[34], record[40]) = (first, second);
        places(&reading(record)).iter().map(|place| place[2]).collect::<Vec<_>>()
    };
    assert_eq!(angles(180, 180), [0.0, 0.0]);
    assert_eq!(angles(45, 192), [90.0, 24.0]);
    assert_eq!(angles(224, 192), [315.0, 270.0]);
}

#[test]
fn quality_zero_throughout_means_not_given() {
    let qualities = |record| -> Vec<_> {
        reading(record).template.minutiae.iter().map(|m| m.quality).collect()
    };
    assert_eq!(qualities(iso_with(33, "00 80fa 001e 80 00")), [None, None]);
    assert_eq!(qualities(iso_with(33, "00")), [Some(0), Some(80)]);
    assert_eq!(qualities(iso_with(33, "fe")), [None, Some(80)]);
}

#[test]
fn the_first_view_with_minutiae_is_the_default() {
    let record = unhex(&format!(
        "464d5200 20323000 00000040 0000 {SCAN} 03 00  01 00 00 00 0004 aabbccdd
         02 00 46 {ISO_MINUTIAE}  07 00 00 01 4001 0002 00 00 0000"
    ));
    let default = reading(&record);
    assert_eq!(places(&default), ISO_PLACES);
    let listed: Vec<_> = default.views.iter().map(|view| (view.finger, view.minutiae)).collect();
    assert_eq!(listed, [(Some(1), 0), (Some(2), 2), (Some(7), 1)]);
    assert_eq!(places(&try_with(&record, view(2)).unwrap()), [[1.0, 2.0, 0.0]]);
    assert_refused(&record, view(0), "too-few-minutiae", "scan the finger again");
    assert_refused(&record, view(3), "no-such-view", "has 3");
}

#[test]
fn a_wrongly_named_format_is_refused() {
    for format in [Format::Ansi2004, Format::IsoCardCompact, Format::Xyt, Format::Png] {
        assert_refused(iso_record(), named(format), "wrong-format", "is iso-2005");
    }
    assert_refused("1 2 3\n4 5 6\n", named(Format::IsoCardCompact), "wrong-format", "is xyt");
}

#[test]
fn card_templates_count_in_millimetres() {
    // 12.7 mm and 25.4 mm are 250 and 500 pixels.
    let cards = [
        (Format::IsoCardCompact, "7f fe 50"),
        (Format::IsoCardCompact, "7f2e 05 81 03 7f fe 50"),
        (Format::IsoCardNormal, "44f6 09ec 40"),
    ];
    for (format, hex) in cards {
        for input in [unhex(hex), hex.replace(' ', "").into_bytes()] {
            let minutia = try_with(input, named(format)).unwrap().template.minutiae[0];
            assert!((minutia.x - 250.0).abs() < 1e-9 && (minutia.y - 500.0).abs() < 1e-9);
            assert_eq!((minutia.angle, minutia.kind), (90.0, Some(MinutiaType::Ending)));
        }
    }
    let card = unhex("7f fe 50");
    assert_refused(&card, ReadOptions::default(), "unrecognised-format", "ISO card");
    assert_refused(&card, named(Format::IsoCardNormal), "malformed-template", "5-byte");
}

#[test]
fn sourceafis_directions_run_clockwise() {
    let cbor = |types: &[u8]| {
        let lists =
            b"\xa4\x6apositionsX\x81\x18\x64\x6apositionsY\x9f\x05\xff\x6adirections\x81\xfa";
        [&lists[..], &std::f32::consts::FRAC_PI_2.to_be_bytes(), b"\x65types", types].concat()
    };
    let [[x, y, angle]] = places(&reading(cbor(b"\x61B")))[..] else { panic!("not one minutia") };
    assert!((x, y) == (100.0, 5.0) && (angle - 270.0).abs() < 1e-4);
    assert_refused(
        cbor(b"\x62BE"),
        ReadOptions::default(),
        "malformed-template",
        "differ in length",
    );
    assert_refused(cbor(b""), ReadOptions::default(), "malformed-template", "cut short");
}
