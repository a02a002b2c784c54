// The probe laid over the reference, and its motion from where it was scanned to where it fits.

import type { Alignment, Comparison } from "veilprint";
import { find } from "./dom.js";
import { drawPrint, extent, frame, type Point, type Scan } from "./drawing.js";
import { figure } from "./format.js";
import { turnSpectrum } from "./spectra.js";

const MOTION_MS = 1400;

const drawing = find<SVGElement>("#overlay");
const slider = find<HTMLInputElement>("#motion");
const replay = find<HTMLButtonElement>("#replay");
const moved = find("#moved");

/** Draws the probe at a fraction of its way. */
let place = (_fraction: number) => {};
let animation = 0;

slider.oninput = () => {
  cancelAnimationFrame(animation);
  place(slider.valueAsNumber / 100);
};
replay.onclick = play;

/** Shows the prints as they were scanned or, given a result, moves the probe as it says. */
export function showOverlay(reference?: Scan, probe?: Scan, result?: Comparison): void {
  cancelAnimationFrame(animation);
  slider.disabled = replay.disabled = !result?.alignment;
  slider.value = "0";
  moved.textContent = "";
  drawing.classList.remove("arrived");
  drawing.replaceChildren();
  if (!reference || !probe) return;

  const moving = drawPrint(probe, "probe", result?.matched);
  drawing.append(drawPrint(reference, "reference"), moving);
  const points = extent(probe.print);
  const found = result?.alignment;
  const from = centre(probe.print.minutiae);
  // With no shift found, the best that a picture can do is to lay centre on centre.
  const to = found?.dx === undefined ? centre(reference.print.minutiae) : apply(found, from);
  const along = (fraction: number) => partWay(found?.rotation ?? 0, from, to, fraction);
  const arrived = found ? points.map((point) => apply(along(1), point)) : [];
  frame(drawing, [...extent(reference.print), ...points, ...arrived]);
  if (!found) return;

  const shift = found.dx === undefined ? 0 : Math.hypot(to.x - from.x, to.y - from.y);
  place = (fraction) => {
    const { rotation, dx, dy } = along(fraction);
    moving.setAttribute("transform", `translate(${dx} ${dy}) rotate(${-rotation})`);
    drawing.classList.toggle("arrived", fraction === 1);
    turnSpectrum(rotation);
    const turned = `turned ${figure(Math.round(rotation * 10) / 10 || 0)}°`;
    moved.textContent = shift ? `${turned}, slid ${Math.round(shift * fraction)} px` : turned;
  };
  play();
}

function play(): void {
  cancelAnimationFrame(animation);
  const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
  const start = performance.now();
  const step = () => {
    const time = still ? 1 : Math.min(1, (performance.now() - start) / MOTION_MS);
    const eased = time * time * (3 - 2 * time);
    slider.valueAsNumber = 100 * eased;
    place(eased);
    if (time < 1) animation = requestAnimationFrame(step);
  };
  step();
}

/** Part of the motion that turns about `from` while carrying it to `to`. */
function partWay(degrees: number, from: Point, to: Point, fraction: number): Required<Alignment> {
  const rotation = degrees * fraction;
  const turned = apply({ rotation }, from);
  const dx = from.x + (to.x - from.x) * fraction - turned.x;
  const dy = from.y + (to.y - from.y) * fraction - turned.y;
  return { rotation, dx, dy };
}

function apply({ rotation, dx = 0, dy = 0 }: Alignment, { x, y }: Point): Point {
  const [cos, sin] = [Math.cos((rotation * Math.PI) / 180), Math.sin((rotation * Math.PI) / 180)];
  return { x: x * cos + y * sin + dx, y: -x * sin + y * cos + dy };
}

function centre(points: Point[]): Point {
  const mean = (axis: keyof Point) =>
    points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  return { x: mean("x"), y: mean("y") };
}
