//! One view as a parser finds it: already in our axes and angles, but still in the file's units.

use crate::{DPI_RANGE, Error, Format, Minutia, MinutiaType, Size, Template, View};

/// The resolution of every [`Template`].
const STANDARD_DPI: f64 = 500.0;

/// What a file's coordinates count.
#[derive(Clone, Copy, Default)]
pub(crate) enum Unit {
    /// Pixels of a resolution that the file leaves out.
    #[default]
    Pixel,
    /// Pixels, so many to the centimetre across and down.
    PerCentimetre(u16, u16),
}

/// One view of a record.
#[derive(Default)]
pub(crate) struct Scan {
    pub template: Template,
    pub unit: Unit,
    /// The standards' finger position code, where 0 is unknown.
    pub finger: u8,
    pub quality: Option<u8>,
}

impl Scan {
    /// A view of which nothing is known but its minutiae.
    pub fn of(mut minutiae: Vec<Minutia>) -> Self {
        // Extractors that do not rate minutiae write 0 for all of them.
        if minutiae.iter().all(|m| m.quality.unwrap_or(0) == 0) {
            minutiae.iter_mut().for_each(|m| m.quality = None);
        }
        let template = Template {
            minutiae,
            ..Template::default()
        };
        Self {
            template,
            ..Self::default()
        }
    }

    /// Records the size, unless the file gives it as zero.
    pub fn sized(mut self, width: u32, height: u32) -> Self {
        self.template.size = (width > 0 && height > 0).then_some(Size { width, height });
        self
    }

    pub fn describe(&self, index: usize) -> View {
        View {
            index,
            finger: (self.finger != 0).then_some(self.finger),
            quality: self.quality.filter(|quality| (1..=100).contains(quality)),
            minutiae: self.template.minutiae.len(),
        }
    }

    /// Scales to 500 dpi. The caller's `dpi` overrules the file's.
    pub fn into_template(self, format: Format, dpi: Option<f64>) -> Result<Template, Error> {
        let (dpi_x, dpi_y) = match (self.unit, dpi) {
            (_, Some(dpi)) => (dpi, dpi),
            (Unit::Pixel, None) => (STANDARD_DPI, STANDARD_DPI),
            (Unit::PerCentimetre(x, y), None) => (stated_dpi(format, x)?, stated_dpi(format, y)?),
        };
        let (across, down) = (STANDARD_DPI / dpi_x, STANDARD_DPI / dpi_y);
        let scale = |x: &mut f64, y: &mut f64| (*x, *y) = (*x * across, *y * down);

        let mut template = self.template;
        for minutia in &mut template.minutiae {
            scale(&mut minutia.x, &mut minutia.y);
            minutia.angle = wrap_degrees(minutia.angle);
        }
        for point in &mut template.curvature_points {
            scale(&mut point.x, &mut point.y);
        }
        for [x, y] in &mut template.outline {
            scale(x, y);
        }
        if let Some(Size { width, height }) = &mut template.size {
            *width = (f64::from(*width) * across).round() as u32;
            *height = (f64::from(*height) * down).round() as u32;
        }
        template.check_values()?;
        Ok(template)
    }
}

/// The resolution that a header's whole number of pixels per centimetre stands for.
fn stated_dpi(format: Format, per_centimetre: u16) -> Result<f64, Error> {
    const CENTIMETRES_PER_INCH: f64 = 2.54;
    // 0 is "not given". No scanner has 500 pixels to the centimetre: that is dpi, misplaced.
    if matches!(per_centimetre, 0 | 500) {
        return Ok(STANDARD_DPI);
    }
    let dpi = f64::from(per_centimetre) * CENTIMETRES_PER_INCH;
    if !DPI_RANGE.contains(&dpi) {
        let problem = format!(
            "it states {per_centimetre} pixels per centimetre, which is no scanner's resolution; \
             give the true one as the dpi option"
        );
        return Err(Error::malformed(format, problem));
    }
    // 196 and 197 are both 500 dpi, rounded.
    let usual = (dpi / 250.0).round() * 250.0;
    Ok(if (dpi - usual).abs() < CENTIMETRES_PER_INCH {
        usual
    } else {
        dpi
    })
}

/// The same direction in `0..360`.
pub(crate) fn wrap_degrees(angle: f64) -> f64 {
    // A tiny negative angle rounds up to 360, and adding zero turns -0 into 0.
    angle.rem_euclid(360.0) % 360.0 + 0.0
}

/// The type that ISO's and ANSI's two-bit code stands for.
pub(crate) fn minutia_type(code: u8) -> Option<MinutiaType> {
    match code {
        1 => Some(MinutiaType::Ending),
        2 => Some(MinutiaType::Bifurcation),
        _ => None,
    }
}
