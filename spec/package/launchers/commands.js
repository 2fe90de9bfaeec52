const npmRun = (shell, name) => ['npm', 'run', `--script-shell=${shell}`, name];

/** How each launcher starts a fixture, from a folder in the project. */
export const LAUNCHERS = {
  node: (name) => ['node', `${name}.mjs`],
  tsx: (name) => ['tsx', `${name}.mts`],
  'npm with dash': (name) => npmRun('dash', name),
  'npm with bash': (name) => npmRun('bash', name),
  'npm with bash and tsx': (name) => npmRun('bash', `tsx:${name}`),
  pnpm: (name) => ['pnpm', 'run', name],
  yarn: (name) => ['yarn', '--offline', 'run', name],
  nodemon: (name) => ['nodemon', '--no-update-notifier', `${name}.mjs`],
  'node --watch': (name) => ['node', '--watch', `${name}.mjs`],
  'node --run': (name) => ['../node-22/node_modules/.bin/node', '--run', name],
};

/** Launchers with a parent that forwards signals, above npm or below it. */
export const FORWARDED = Object.fromEntries(
  ['dash', 'bash'].flatMap((shell) => [
    [
      `a forwarder above npm with ${shell}`,
      (name) => ['node', 'forwarder.mjs', ...npmRun(shell, name)],
    ],
    [`a forwarder below npm with ${shell}`, (name) => npmRun(shell, `forwarded:${name}`)],
  ]),
);

/** The entries for a fixture in the `scripts` of package.json. */
export const scriptsFor = (name) => ({
  [name]: LAUNCHERS.node(name).join(' '),
  [`forwarded:${name}`]: `node forwarder.mjs node ${name}.mjs`,
  [`tsx:${name}`]: LAUNCHERS.tsx(name).join(' '),
});
