import fs from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './folders.js';

/** The fenced blocks of a Markdown file in the checkout. */
export function codeBlocks(page) {
  const text = fs.readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(/^```(\w*)\n([^]*?)^```$/gm)].map(([, language, code]) => ({
    language,
    code,
  }));
}
