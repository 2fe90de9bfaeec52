/**
 * The build replaces this constant with the guardian's source code. The guardian then needs no file
 * of its own, even in a user's bundle.
 */
declare const BUNDLED_GUARDIAN: string;

/**
 * The source code of the guardian process, as one script. It is the bundle of the guardian's
 * `main.ts` and everything that file imports.
 */
export const GUARDIAN_CODE: string = BUNDLED_GUARDIAN;
