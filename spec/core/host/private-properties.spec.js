// Node may give a private property to every object of a class, as it has done with `kDependantSignals`.
import { CompletionSource, whileRunning } from 'awaitkit';
import { expect } from 'chai';
import { node } from '../../support/programs.js';
import { rejection } from '../../support/promises.js';

describe("a private property of Node's that is there but unset", () => {
  for (const value of [undefined, new Set()]) {
    it(`does not show that a job uses its signal, as ${typeof value}`, async () => {
      const job = (...args) => {
        args[0][Symbol('kDependantSignals')] = value;
        return new Promise(() => {});
      };
      // If it waited for the job, it would warn after its grace.
      const wait = whileRunning(new CompletionSource().promise, job, { timeout: 1 });
      expect((await rejection(wait)).code).to.equal('ETIMEDOUT');
    });
  }

  it('does not show that a pipe is lent', async () => {
    const running = node("console.log('kept')");
    running.child.stdout[Symbol('kIsUsedAsStdio')] = false;
    running.child.stdout.pause();
    expect((await running).stdout).to.equal('kept\n');
  });
});
