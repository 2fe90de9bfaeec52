// Node can report two events that have the same cause in either order. The constants here say how
// long to wait for the second event.

/**
 * Milliseconds to wait for this process to receive a signal, after a child has died of it. A signal
 * to the whole process group can reach the two in either order.
 */
export const SIGNAL_LAG = 60;

/**
 * Milliseconds to wait for a service's exit to be reported, after a job has failed. When a server
 * crashes, the job can notice that before Node reports the exit.
 */
export const EXIT_LAG: number = SIGNAL_LAG + 40;
