import { fileURLToPath } from 'node:url';
import { isUrl } from '../host/realms.js';
import { checkText, invalidType, invalidValue } from './checks.js';

/** Checks a path or a `file:` URL, and returns it as a path. */
export function readPathOrUrl(name: string, value: unknown): string {
  if (isUrl(value) && value.protocol !== 'file:') {
    throw invalidValue(name, 'a file: URL', value.href);
  }
  const text = isUrl(value) ? value.href : value;
  if (typeof text !== 'string') throw invalidType(name, 'a string or a file: URL', value);
  // Treat a string that starts with `file://` as a URL, since `import.meta.resolve` returns such
  // strings.
  const path = text.startsWith('file://') ? fileURLToPath(text) : text;
  checkText(name, path);
  return path;
}
