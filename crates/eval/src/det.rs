//! The detection error trade-off, drawn as SVG on logarithmic axes.

use crate::Scores;

/// The side of the plotted square, and the margin round it.
const SIDE: f64 = 400.0;
const MARGIN: f64 = 70.0;

/// How many decades each axis spans, up to 100%.
const ACROSS: i32 = 5;
const UP: i32 = 3;

fn x(fmr: f64) -> f64 {
    MARGIN + SIDE * (1.0 + fmr.log10() / f64::from(ACROSS)).max(0.0)
}

fn y(fnmr: f64) -> f64 {
    MARGIN + SIDE * (-fnmr.log10() / f64::from(UP)).min(1.0)
}

fn percent(decade: i32) -> String {
    format!("{:.*}%", (decade - 2).max(0) as usize, 10f64.powi(2 - decade))
}

/// A plot of false non-matches against false matches, with a dot at `threshold`.
pub fn det_plot(title: &str, scores: &Scores, threshold: f64) -> String {
    let (size, end, middle) = (SIDE + 2.0 * MARGIN, MARGIN + SIDE, MARGIN + SIDE / 2.0);
    let title = title.replace('&', "&amp;").replace('<', "&lt;");
    let vertical = (0..=ACROSS).map(|decade| {
        let (at, label, under) = (x(10f64.powi(-decade)), percent(decade), end + 20.0);
        format!(r##"<path d="M{at:.1} {MARGIN}V{end}" stroke="#ccc"/><text x="{at:.1}" y="{under}">{label}</text>"##)
    });
    let horizontal = (0..=UP).map(|decade| {
        let (at, label, left) = (y(10f64.powi(-decade)), percent(decade), MARGIN - 22.0);
        format!(r##"<path d="M{MARGIN} {at:.1}H{end}" stroke="#ccc"/><text x="{left}" y="{at:.1}" dy="4">{label}</text>"##)
    });
    let grid: String = vertical.chain(horizontal).collect();
    let mut points: Vec<String> = scores
        .curve()
        .into_iter()
        .map(|(fmr, fnmr)| format!("{:.1},{:.1}", x(fmr), y(fnmr)))
        .collect();
    points.dedup();
    let (points, (fmr, fnmr)) = (points.join(" "), scores.errors_at(threshold));
    let (dot_x, dot_y, bottom) = (x(fmr), y(fnmr), end + 48.0);
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size} {size}" font-family="sans-serif" font-size="13" text-anchor="middle">
<rect width="{size}" height="{size}" fill="#fff"/>
<text x="{middle}" y="40" font-size="16">{title}</text>
{grid}
<text x="{middle}" y="{bottom}">false match rate (the dot is the threshold in use)</text>
<text transform="translate(18 {middle}) rotate(-90)">false non-match rate</text>
<polyline points="{points}" fill="none" stroke="#1d4ed8" stroke-width="2"/>
<circle cx="{dot_x:.1}" cy="{dot_y:.1}" r="5"/>
</svg>
"##
    )
}
