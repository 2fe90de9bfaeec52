// Node reports events that had one cause in no fixed order. These are the milliseconds for which the
// one that came first is held, in case the other follows.

/** From a child's death of a signal to the process group, until the script receives that signal too. */
export const SIGNAL_LAG = 60;

/**
 * From a job's failure on a closed socket, until the exit of the service that crashed is reported. That
 * report may itself be waiting for a signal.
 */
export const EXIT_LAG: number = SIGNAL_LAG + 40;
