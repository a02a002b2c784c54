//! `.xyt` and `.min` files as people save them.

use veilprint_template::{Format, MinutiaType, ReadOptions};

use crate::{assert_refused, named, places, reading, try_with};

const XYT: &str = "100 200 270 60\n250 370 0 80\n30 250 45 7\n";
const PLACES: [[f64; 3]; 3] = [[100.0, 370.0, 90.0], [250.0, 200.0, 180.0], [30.0, 320.0, 225.0]];
const MIN: &str = "Image (w,h) 300 400

2 Minutiae Detected

   0 :  100,  200 :  0 :  0.604 :RIG : DIS :  1 :  250,  30;  2
   1 :  250,   30 : 24 :  0.796 :BIF : APP :  0
";

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    vec![
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \n\n").into(),
        text.replace(' ', "\t").into(),
        text.replace(' ', "\u{a0}").into(),
        text.trim_end().into(),
        format!("{text}\x1a").into(),
        format!("Left thumb, scan 2 of 3\n{text}").into(),
        [b"Empreinte num\xe9ro 1\n", text.as_bytes()].concat(),
    ]
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for text in [XYT, MIN] {
        for form in saved_forms(text) {
            assert_eq!(reading(&form), reading(text), "{}", form.escape_ascii());
        }
    }
}

#[test]
fn separators_and_headers_change_nothing() {
    assert_eq!(places(&reading(XYT)), PLACES);
    let by = |separator| XYT.replace(' ', separator);
    let forms = [
        by(","),
        by(", "),
        by(";"),
        by(",0;"),
        by(",0 "),
        by(".0   "),
        by(";").replace('\n', ";;\n;;;;;\n"),
        format!("\"{}", by("\",\"").replace('\n', "\"\n\"")).trim_end_matches('"').into(),
        format!("x y theta quality\n{XYT}"),
        format!("# x y theta quality\n{XYT}#5 6 7 8\n# the end\n"),
        format!("Minutiae: x y theta quality\n{XYT}"),
        format!("[left thumb]\n3\n{XYT}"),
        format!("sep=;\nX (px);Y (px);Angle;Q\n{}", by(";")),
        "id,angle,x,y,quality,type\n1,270,100,200,60,E\n2,0,250,370,80,B\n3,45,30,250,7,E".into(),
        "100 200 -90 0.6\n250 370 360 0.8\n30 250 45 0.07".into(),
    ];
    for form in forms {
        assert_eq!(try_with(&form, ReadOptions::default()), Ok(reading(XYT)), "{form}");
    }
}

#[test]
fn quality_is_optional() {
    for form in [
        "100 200 270\n250 370 0\n30 250 45",
        "100,200,270,\n250,370,0,\n30,250,45,",
        "100 200 270 0\n250 370 0 0\n30 250 45 0",
        "id x y theta\n1 100 200 270\n2 250 370 0\n3 30 250 45",
    ] {
        let read = reading(form);
        assert_eq!(places(&read), PLACES);
        assert!(read.template.minutiae.iter().all(|minutia| minutia.quality.is_none()));
    }
}

#[test]
fn the_m1_form_is_read_when_named() {
    let m1 = "100 370 45 60\n250 200 90 80\n";
    assert_eq!(places(&try_with(m1, named(Format::XytM1)).unwrap()), PLACES[..2]);
    assert_refused(XYT, named(Format::XytM1), "malformed-template", "line 1 has a theta outside");
}

#[test]
fn a_min_file_has_types_and_a_size() {
    let read = reading(MIN);
    assert_eq!(read.template, reading(crate::iso_record()).template);
    assert_eq!(
        (read.format, read.template.minutiae[0].kind),
        (Format::Min, Some(MinutiaType::Ending))
    );
}

#[test]
fn a_faulty_row_is_named_and_never_skipped() {
    for (text, cause) in [
        (XYT.replacen("270", "27O", 1), "line 1 has no plain number for theta"),
        (XYT.replacen("100", "#VALUE!", 1), "line 1 has no plain number for x"),
        (XYT.replacen("250", "####", 1), "line 2 has no plain number for x"),
        (XYT.replacen("100", "NaN", 1), "line 1 has no plain number for x"),
        (XYT.replace("370 ", ""), "line 2 has no plain number for quality"),
        (XYT.replace(" 45 7\n", ""), "line 3 has no plain number for theta"),
        (XYT.replace("80", "180"), "line 2 has a quality outside"),
        (XYT.replace("80", "80 1"), "line 2 has more values"),
        (XYT.replace('\n', " 1\n"), "add a header"),
        (XYT.replace(' ', ";").replace("250;370", "1,250;370"), "line 2 has no plain number for x"),
        (format!("{XYT}\nsecond finger\n{XYT}"), "line 5"),
        ("10 20 1.57\n".repeat(6), "radians"),
        (MIN.replace("2 Minutiae", "3 Minutiae"), "announces 3 minutiae and lists 2"),
        (MIN.replace(": 24 :", ": 32 :"), "line 6 is no minutia"),
    ] {
        assert_refused(text, ReadOptions::default(), "malformed-template", cause);
    }
}

#[test]
fn other_text_is_not_a_print() {
    assert_refused(
        "Dear reader,\nthis is a letter.",
        ReadOptions::default(),
        "unrecognised-format",
        "no known",
    );
    for blank in ["", " \r\n", "\u{feff}"] {
        assert_refused(blank, ReadOptions::default(), "unrecognised-format", "empty");
    }
}
