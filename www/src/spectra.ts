// The two spectra that the `spectral` algorithm compares, as discs. Turning a print turns its disc.

import { type Spectrum, spectrum, type Template } from "veilprint";
import { find } from "./dom.js";
import type { Side } from "./drawing.js";

const SIZE = 256;

/** The share of the disc's radius below the lowest frequency sampled. */
const HOLE = 0.09;

const disc = (side: Side) => find<HTMLCanvasElement>(`#spectra .${side} canvas`);

/** Draws both spectra. */
export async function drawSpectra(reference: Template, probe: Template): Promise<void> {
  draw(disc("reference"), await spectrum(reference));
  draw(disc("probe"), await spectrum(probe));
}

/** Turns the probe's spectrum counter-clockwise. */
export function turnSpectrum(degrees: number): void {
  disc("probe").style.rotate = `${-degrees}deg`;
}

function draw(canvas: HTMLCanvasElement, { angles, radii, values }: Spectrum): void {
  const pixels = new ImageData(SIZE, SIZE);
  const peak = values.reduce((most, value) => Math.max(most, value), 0);
  for (let index = 0; index < SIZE * SIZE; index++) {
    const x = (2 * (index % SIZE) + 1) / SIZE - 1;
    const up = 1 - (2 * Math.floor(index / SIZE) + 1) / SIZE;
    const radius = Math.floor(((Math.hypot(x, up) - HOLE) / (1 - HOLE)) * radii);
    if (radius < 0 || radius >= radii) continue;
    const angle = Math.round((Math.atan2(up, x) / (2 * Math.PI) + 1) * angles) % angles;
    pixels.data[4 * index + 3] = 70 + (400 * (values[angle * radii + radius] ?? 0)) / peak;
  }
  const context = Object.assign(canvas, { width: SIZE, height: SIZE }).getContext("2d");
  if (!context) return;
  context.putImageData(pixels, 0, 0);
  context.globalCompositeOperation = "source-in";
  context.fillStyle = getComputedStyle(canvas).color;
  context.fillRect(0, 0, SIZE, SIZE);
  // A hand that points to the top of the print makes the turn easy to see.
  context.globalCompositeOperation = "source-over";
  context.fillStyle = getComputedStyle(document.body).color;
  context.fillRect(SIZE / 2 - 2, 0, 4, SIZE / 2);
}
