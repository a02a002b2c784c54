//! From a 500 dpi grey image to a template, step by step.

use veilprint_template::{MIN_MINUTIAE, Size, Template};

use crate::grey::Grey;
use crate::{Error, Problem, Quality, mindtct};

pub fn run(image: &Grey, _enhance: bool) -> Result<(Template, Quality), Error> {
    let minutiae = mindtct::minutiae(image);
    let quality = Quality::assess(&minutiae);
    match minutiae.len() {
        0 => return Err(Error::Blank),
        found @ ..MIN_MINUTIAE => {
            let problem = quality.problem.unwrap_or(Problem::SmallArea);
            return Err(Error::TooFewMinutiae { found, problem });
        }
        _ => {}
    }
    let template = Template {
        minutiae,
        size: Some(Size {
            width: image.width as u32,
            height: image.height as u32,
        }),
        ..Template::default()
    };
    template.validate()?;
    Ok((template, quality))
}
