// What a process has used, from /proc.

import { readFileSync } from "node:fs";

/** The unit of the times in /proc, in milliseconds. Means over many runs are finer than this. */
const TICK = 10;

/** @param {number} pid @param {number} field The first of two, numbered as in proc(5). */
function time(pid, field) {
  const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return TICK * (Number(fields[field - 3]) + Number(fields[field - 2]));
}

/** The user and system time of all its threads so far, in milliseconds. @param {number} pid */
export const cpuOf = (pid) => time(pid, 14);

/** The same for this process's children that have ended. */
export const cpuOfChildren = () => time(process.pid, 16);

/** The same for this process, to the microsecond. */
export function ownCpu() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** The most bytes that it has had resident, or 0 while it is ending. @param {number} pid */
export function peakOf(pid) {
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? 0);
}
