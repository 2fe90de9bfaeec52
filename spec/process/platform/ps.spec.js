import childProcess from 'node:child_process';
import { waitForExit } from 'awaitkit';
import { expect } from 'chai';
import { rejection } from '../../support/promises.js';
import { stub, systemError } from '../../support/stub.js';

describe('a ps that fails', () => {
  const failures = {
    EMFILE: { error: systemError('EMFILE') },
    SIGINT: { signal: 'SIGINT', stdout: '', stderr: '' },
    'illegal option': { stdout: '', stderr: 'ps: illegal option\n' },
  };
  for (const [cause, answer] of Object.entries(failures)) {
    it(`is an error, and not a process that has gone: ${cause}`, async () => {
      stub(process, 'platform', () => 'darwin');
      stub(childProcess, 'spawnSync', () => () => answer);
      expect((await rejection(waitForExit(process.pid))).message).to.include(cause);
    });
  }
});
