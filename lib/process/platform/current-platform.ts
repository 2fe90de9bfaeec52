import { linux } from './linux.js';
import type { Platform } from './platform.js';
import { ps } from './ps.js';
import { windows } from './windows.js';

/** The platform that this process runs on. */
export function currentPlatform(): Platform {
  if (process.platform === 'win32') return windows;
  return process.platform === 'linux' || process.platform === 'android' ? linux : ps;
}
