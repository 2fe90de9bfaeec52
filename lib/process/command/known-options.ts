import type { KnownOptions } from '../../core/arguments/unknown-options.js';

const KILLING = ['killSignal', 'forceAfter', 'grace', 'tree'];
const SPAWN = [
  ...['argv0', 'cwd', 'detached', 'env', 'gid', 'serialization', 'shell', 'stdio', 'uid'],
  ...['windowsHide', 'windowsVerbatimArguments'],
];
const STREAMS = ['input', 'stdin', 'stdout', 'stderr', 'prefix'];
const OUTPUT = ['encoding', 'all', 'stripFinalNewline', 'buffer', 'maxBuffer', 'drainFor'];

const EXECA_KILLING = {
  cancelSignal: 'Use "signal"',
  forceKillAfterDelay: 'Use "forceAfter"',
  forceKillAfterTimeout: 'Use "forceAfter"',
  killDescendants: 'The whole tree is killed unless you set "tree: false"',
  killTimeout: 'Use "forceAfter"',
  gracefulCancel: 'Cancelling sends "killSignal" first, and SIGKILL after "forceAfter"',
};

/** The option names of `terminate`, with hints for execa's options that it does not support. */
export const TERMINATE_OPTIONS: KnownOptions = {
  caller: 'terminate',
  own: KILLING,
  foreign: EXECA_KILLING,
};

/** The option names of `run`, with hints for execa's options that it does not support. */
export const RUN_OPTIONS: KnownOptions = {
  caller: 'run',
  own: [
    ...KILLING,
    ...SPAWN,
    ...STREAMS,
    ...OUTPUT,
    'preferLocal',
    'extendEnv',
    'reject',
    'cleanup',
  ],
  foreign: {
    ...EXECA_KILLING,
    execPath: 'Give that path as the command',
    inputFile: 'Use "input: fs.createReadStream(path)"',
    ipc: `Add 'ipc' to "stdio"`,
    ipcInput: `Add 'ipc' to "stdio", and call child.send()`,
    lines: 'Use iterateLines()',
    localDir: '"preferLocal" starts at "cwd"; add another folder to PATH in "env"',
    node: 'Use run(process.execPath, [file, ...args])',
    nodeOptions: 'Use run(process.execPath, [...flags, file, ...args])',
    nodePath: 'Give that path as the command',
    verbose: `Use "prefix" or "stdout: ['pipe', 'inherit']" to see the output`,
  },
};
