import { fs } from '../../core/host/builtins.js';
import { tryOr } from '../../core/values/foreign-values.js';
import { readText, unlessGone } from './linux.js';
import type { ProcessEntry, ProcessTable } from './platform.js';
import { runPs } from './ps.js';

const SHELL = /(^|\/)-?((a|ba|da|k|mk|z|c|tc|fi)?sh|busybox)$/;
const SCRIPT_RUNNER = /^npm( |$)|(^|\/)pnpm(\.[cm]?js)?$/;

/**
 * Whether a process is a shell. Linux lists a shell script under the script's own name, so the
 * executable is checked there too.
 */
export function isShell({ pid, name }: ProcessEntry, { listing }: ProcessTable): boolean {
  if (SHELL.test(name)) return true;
  if (listing !== 'proc') return false;
  return SHELL.test(unlessGone(() => fs.readlinkSync(`/proc/${pid}/exe`)) ?? '');
}

/**
 * Whether a process is npm or pnpm. npm can be recognised by its process title. pnpm is listed as
 * Node, so we look for the path of pnpm's script among the arguments.
 */
export function isScriptRunner({ pid, name }: ProcessEntry, { listing }: ProcessTable): boolean {
  if (SCRIPT_RUNNER.test(name)) return true;
  if (listing === 'proc') {
    const [, script = ''] = readText(`/proc/${pid}/cmdline`)?.split('\0') ?? [];
    return SCRIPT_RUNNER.test(script);
  }
  if (!/(^|\/)node$/.test(name)) return false;
  const words = tryOr(() => runPs(['-ww', '-o', 'args=', '-p', String(pid)]), '').split(/\s/);
  return words.some((word) => word.includes('/') && SCRIPT_RUNNER.test(word));
}
