/**
 * `scripts/build.ts` replaces this name with the guardian's source code, so that the guardian needs
 * no file on disk, even when awaitkit is inside a user's bundle.
 */
declare const BUNDLED_GUARDIAN: string;

/** `main.ts` and all that it imports, as one script. */
export const GUARDIAN_CODE: string = BUNDLED_GUARDIAN;
