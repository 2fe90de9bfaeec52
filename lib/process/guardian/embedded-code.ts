/**
 * The build replaces this constant with the guardian's source code. The guardian then needs no file
 * of its own, even in a user's bundle.
 */
declare const BUNDLED_GUARDIAN: string;

/** `main.ts` and all that it imports, as one script. */
export const GUARDIAN_CODE: string = BUNDLED_GUARDIAN;
