//! Prints written as text, alone or inside a web service's answer.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use veilprint_template::{Content, Format, ReadOptions, read, write};

use crate::{assert_refused, iso_record, named, places, reading, try_with, view};

/// The start of a PNG file, then bytes that use every symbol of base64.
fn image() -> Vec<u8> {
    b"\x89PNG\r\n\x1a\n".iter().copied().chain(0..=255).collect()
}

fn broken_into_lines(text: &str, end: &str) -> String {
    let lines: Vec<_> = text.as_bytes().chunks(19).map(String::from_utf8_lossy).collect();
    lines.join(end)
}

fn wrapped_forms(bytes: &[u8]) -> Vec<String> {
    let base64 = STANDARD.encode(bytes);
    let pairs: Vec<_> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    let hex = pairs.concat();
    let json =
        format!(r#"{{"ErrorCode":0,"Serial":"1 2 3","TemplateBase64":"{base64}","NFIQ":null}}"#);
    vec![
        base64.clone(),
        URL_SAFE_NO_PAD.encode(bytes),
        broken_into_lines(&base64, "\r\n"),
        format!("\u{feff} \"{base64}\"\n"),
        hex.clone(),
        broken_into_lines(&hex.to_uppercase(), "\n"),
        format!("0x{hex}"),
        pairs.join(" "),
        pairs.join("-"),
        format!("data:application/octet-stream;base64,{base64}"),
        format!("data:;base64,{}", base64.replace('+', "%2B").replace('=', "%3D")),
        format!("data:,%{}", pairs.join("%")),
        json.replace('/', "\\/").replace('+', "\\u002B"),
        format!(r#"[{{"Data":"{}","minutiae":2}}]"#, broken_into_lines(&base64, "\\n")),
        serde_json::json!({ "d": json }).to_string(),
        format!(
            "<?xml version=\"1.0\"?><r><Bio>{}</Bio></r>",
            broken_into_lines(&base64, "&#xD;\n")
        ),
        format!("<r><t><![CDATA[{base64}]]></t></r>"),
        format!("<r template='{hex}'/>"),
        format!("<string>{}</string>", json.replace('"', "&quot;")),
    ]
}

#[test]
fn every_wrapper_gives_what_it_wraps() {
    let mut template = reading(iso_record()).template;
    template.minutiae = template.minutiae.repeat(4);
    let files = Format::WRITABLE.iter().map(|&format| write(&template, format).unwrap());
    for file in files.chain([image()]) {
        let bare = read(&file, &ReadOptions::default()).unwrap();
        for form in wrapped_forms(&file) {
            assert_eq!(
                read(form.as_bytes(), &ReadOptions::default()).as_ref(),
                Ok(&bare),
                "{form}"
            );
        }
    }
}

#[test]
fn a_wrapped_image_may_be_longer_than_any_template() {
    let large = image().repeat(13_000);
    let read = read(STANDARD.encode(&large).as_bytes(), &ReadOptions::default());
    assert_eq!(read, Ok(Content::Image(large)));
}

#[test]
fn a_template_beats_an_image_unless_the_caller_names_it() {
    let (png, iso) = (STANDARD.encode(image()), STANDARD.encode(iso_record()));
    let answer = format!(r#"{{"Bitmap":"{png}","IsoTemplate":"{iso}"}}"#);
    assert_eq!(reading(&answer), reading(iso_record()));
    assert_eq!(read(answer.as_bytes(), &named(Format::Png)), Ok(Content::Image(image())));
    assert_refused(&answer, named(Format::Ansi2004), "wrong-format", "not ansi-2004");
}

#[test]
fn several_templates_of_one_format_are_views() {
    let mut moved = iso_record();
    moved[29] = 101;
    let ansi = write(&reading(&moved).template, Format::Ansi2004).unwrap();
    let answer =
        serde_json::to_string(&[iso_record(), ansi, moved].map(|file| STANDARD.encode(file)));
    let second = try_with(answer.unwrap(), view(1)).unwrap();
    assert_eq!((second.format, second.views.len()), (Format::Iso2005, 2));
    assert_eq!(places(&second)[0], [101.0, 200.0, 90.0]);
}

#[test]
fn a_card_template_is_found_by_its_name() {
    let (card, other) = (STANDARD.encode([127, 254, 80].repeat(8)), STANDARD.encode([1; 30]));
    let answer = format!(r#"{{"Session":"{other}","CardTemplate":"{card}"}}"#);
    let read = try_with(answer, named(Format::IsoCardCompact)).unwrap();
    assert_eq!((read.views.len(), read.template.minutiae.len()), (1, 8));
}

#[test]
fn a_faulty_wrapper_is_refused_with_its_cause() {
    let iso = STANDARD.encode(iso_record());
    let proprietary = URL_SAFE_NO_PAD.encode([0, 0xe8].repeat(40));
    for (text, code, cause) in [
        (iso[..40].to_owned(), "malformed-template", "cut short"),
        (format!("{iso}..."), "malformed-template", "base64 is damaged"),
        ("464D5200 2032300".into(), "malformed-template", "hex is damaged"),
        ("data:image/png;base64".into(), "malformed-template", "URL is damaged"),
        (format!(r#"{{"t":"{iso}""#), "malformed-template", "JSON is damaged"),
        (format!("<t a={iso}>"), "malformed-template", "XML is damaged"),
        (format!(r#"{{"t":"{}"}}"#, &iso[..40]), "malformed-template", "cut short"),
        (r#"{"ErrorCode":54}"#.into(), "unrecognised-format", "capture succeeded"),
        (format!(r#"[{{"Data":"{proprietary}"}}]"#), "unrecognised-format", "open format"),
    ] {
        assert_refused(text, ReadOptions::default(), code, cause);
    }
}
