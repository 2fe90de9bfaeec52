import { delimiter, dirname } from 'node:path';
import { nodeOf } from '../../build/scripts/node-of.js';
import { outputOf } from '../support/processes.js';

async function describeNode(path) {
  const version = (await outputOf(path, ['--version'])).trim();
  const env = { ...process.env, PATH: dirname(path) + delimiter + process.env.PATH };
  return { path, env, name: `Node ${version}`, major: parseInt(version.slice(1)) };
}

/** The oldest major version of Node that is supported, and the newest. In `env`, it is the `node`. */
export const NODES = [await describeNode(await nodeOf(20)), await describeNode(await nodeOf())];
