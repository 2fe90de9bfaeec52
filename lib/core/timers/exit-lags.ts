// When two events have the same cause, Node may report them in either order. These constants are
// the milliseconds to wait after the first event, in case the second follows.

/**
 * How long to wait, after a child is killed by a signal that was sent to the whole process group,
 * for this process to receive that signal too.
 */
export const SIGNAL_LAG = 60;

/**
 * How long to wait, after a job fails, for Node to report that a service process has exited. When a
 * service crashes, the job may see its socket close first. The report of the exit may itself be
 * delayed by `SIGNAL_LAG`.
 */
export const EXIT_LAG: number = SIGNAL_LAG + 40;
