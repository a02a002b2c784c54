//! What every target checks: any input is refused with a message, or gives a template that each
//! writer either refuses or writes so that it reads back.

use veilprint_template::{Content, Error, Format, ReadOptions, read, write};

/// Reads the input, as the named format if there is one, and checks the outcome.
pub fn check(input: &[u8], format: Option<Format>) {
    let template = match read(input, &ReadOptions { format, ..ReadOptions::default() }) {
        Ok(Content::Template(reading)) => reading.template,
        Ok(Content::Image(image)) => return assert!(Format::of_image(&image).is_some()),
        Err(error) => {
            return assert!(error.to_string().len() < 1000, "the message quotes too much");
        }
    };
    assert!(matches!(template.validate(), Ok(()) | Err(Error::TooFewMinutiae(1..))));
    assert!(template.minutiae.iter().all(|minutia| minutia.angle < 360.0));

    for &format in Format::WRITABLE {
        let file = match write(&template, format) {
            Err(Error::Unwritable { .. }) => continue,
            written => written.unwrap(),
        };
        let Content::Template(again) = read(&file, &ReadOptions::default()).unwrap() else {
            panic!("{format} read back as an image");
        };
        assert_eq!(
            (again.format, again.template.minutiae.len()),
            (format, template.minutiae.len())
        );
        assert!(format != Format::Json || again.template == template);
    }
}
