//! Splits a line of a table into cells, whichever separator its writer chose, and reads numbers.

/// No row of minutiae is this long, so the rest of such a line need not be split.
const MAX_LINE_BYTES: usize = 1024;

/// The cells of a line, trimmed and unquoted. Empty cells keep their place.
pub(crate) fn cells(line: &str) -> Vec<&str> {
    if line.len() > MAX_LINE_BYTES {
        return vec![line];
    }
    let Some(separator) = separator(line) else {
        return line.split_whitespace().map(unquote).collect();
    };
    let mut quoted = false;
    let ends_cell = |c| {
        quoted ^= c == '"';
        c == separator && !quoted
    };
    let cells: Vec<_> = line.split(ends_cell).map(unquote).collect();
    // A spreadsheet that did not split a row saves all of it in its first cell.
    match cells.split_first() {
        Some((first, rest)) if rest.iter().all(|cell| cell.is_empty()) => {
            first.split_whitespace().collect()
        }
        _ => cells,
    }
}

/// The line's separator, or `None` for runs of white space.
fn separator(line: &str) -> Option<char> {
    if let Some(separator) = line.chars().find(|&c| c == ';' || c == '|') {
        return Some(separator);
    }
    // Commas within words that white space already separates are decimal marks.
    let words = || line.split_whitespace();
    let spaced = words().count() >= 3 && words().all(|word| word.trim_matches(',') == word);
    (line.contains(',') && !spaced).then_some(',')
}

fn unquote(cell: &str) -> &str {
    cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '"' | '\'' | '\u{feff}' | '\u{200b}')
    })
}

/// A finite number, with a point or a comma as its decimal mark. `1,234` could be either of two
/// numbers, so it is none.
pub(crate) fn number(cell: &str) -> Option<f64> {
    let groups_thousands = |(whole, rest): (&str, &str)| rest.len() == 3 && whole != "0";
    if cell.len() > MAX_LINE_BYTES || cell.split_once(',').is_some_and(groups_thousands) {
        return None;
    }
    let plain = cell.chars().map(|c| match c {
        ',' => '.',
        '\u{2212}' => '-',
        _ => c,
    });
    plain.collect::<String>().parse().ok().filter(|value: &f64| value.is_finite())
}
