// Runs the scenarios of one row, and prints a line for each. The process must then exit by itself.
import { setImmediate as turn } from 'node:timers/promises';
import { aliasOf, KINDS } from './table.js';
import { endScenario, warnings } from './tools.js';

const [kind, name] = process.argv.slice(2);
const { ROWS, SCENARIOS } = KINDS[kind];
const alias = aliasOf(name.split(' ')[0]);

const faults = [];
process.on('uncaughtException', (error) => faults.push(error));
process.on('warning', (warning) => {
  if (/^(Awaitkit|MaxListeners)/.test(warning.name)) warnings.push(warning);
});

const load = async (path = '') => {
  const module = await import(alias + path);
  return module.default ?? module;
};
const subject = await ROWS[name].setUp(load, alias);

for (const [title, scenario] of Object.entries(SCENARIOS)) {
  let timer;
  const limit = new Promise((_, reject) => {
    timer = setTimeout(reject, 15_000, new Error('It hangs'));
  });
  await Promise.race([scenario(subject), limit]).catch((error) => faults.push(error));
  clearTimeout(timer);
  await endScenario().catch((error) => faults.push(error));
  await turn();
  faults.push(...warnings.splice(0));
  console.log(`${faults.length === 0 ? 'ok' : 'failed'}: ${title}`);
  for (const fault of faults.splice(0)) console.error(title, fault);
}
await subject.close?.();
process.removeAllListeners('uncaughtException');
