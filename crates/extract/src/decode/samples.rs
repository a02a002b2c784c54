//! Interleaved grey, grey-alpha, RGB or RGBA samples, to grey on a white ground.

use crate::grey::Grey;

const TWELVE_BIT_WHITE: u16 = 4095;

/// Converts 8-bit samples, `channels` to a pixel.
pub fn from_bytes(samples: &[u8], size: [usize; 2], channels: usize) -> Grey {
    convert(samples, size, channels, |sample| sample)
}

/// Converts 16-bit samples, each read from its two bytes by `word`.
pub fn from_words(
    bytes: &[u8],
    size: [usize; 2],
    channels: usize,
    word: fn([u8; 2]) -> u16,
) -> Grey {
    let (samples, _) = bytes.as_chunks();
    // Twelve-bit sensors store their values unscaled, which would come out all but black.
    let twelve_bit = samples.iter().all(|&s| word(s) <= TWELVE_BIT_WHITE);
    let white = u32::from(if twelve_bit { TWELVE_BIT_WHITE } else { u16::MAX });
    convert(samples, size, channels, |sample| {
        ((u32::from(word(sample)) * 255 + white / 2) / white) as u8
    })
}

/// The luma of ITU-R BT.601, which leaves a grey colour as it is.
pub fn luma([red, green, blue]: [u8; 3]) -> u8 {
    ((299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue) + 500) / 1000) as u8
}

fn convert<T: Copy>(
    samples: &[T],
    [width, height]: [usize; 2],
    channels: usize,
    byte: impl Fn(T) -> u8,
) -> Grey {
    let grey = |pixel: &[T]| match *pixel {
        [r, g, b, alpha, ..] => over_white(luma([r, g, b].map(&byte)), byte(alpha)),
        [r, g, b] => luma([r, g, b].map(&byte)),
        [grey, alpha] => over_white(byte(grey), byte(alpha)),
        _ => byte(pixel[0]),
    };
    let mut pixels: Vec<u8> = samples.chunks_exact(channels).map(grey).collect();
    pixels.resize(width * height, u8::MAX);
    Grey { width, height, pixels }
}

fn over_white(grey: u8, alpha: u8) -> u8 {
    let ink = u32::from(255 - grey) * u32::from(alpha);
    255 - ((ink + 127) / 255) as u8
}
