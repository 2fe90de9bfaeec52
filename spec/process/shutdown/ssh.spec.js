// The real client, with a connection that it shares and that goes through a proxy.
import { run } from 'awaitkit';
import { expect } from 'chai';
import { tempFolder, write } from '../../support/folders.js';
import { needs } from '../../support/needs.js';
import { childrenOf, isAlive, killOnEnd, pidsIn } from '../../support/processes.js';
import { afterAScan } from '../../support/programs.js';
import { rejection, until } from '../../support/promises.js';
import { startSshServer } from '../../support/ssh-server.js';

const descendantsOf = (pid) => childrenOf(pid).flatMap((child) => [child, ...descendantsOf(child)]);

/** Starts a first command, which opens the connection, and a second one that shares it. */
async function shareConnection(start) {
  const at = tempFolder();
  const exits = [];
  const port = await startSshServer((_, exit) => exits.push(exit));
  const config = at('config');
  write(
    config,
    `Host target
       ProxyJump jump
       ControlMaster auto
       ControlPath ${at('master')}
       ControlPersist 20
     Host *
       HostName 127.0.0.1
       Port ${port}
       BatchMode yes
       IdentityAgent none
       PubkeyAuthentication no
       StrictHostKeyChecking no
       UserKnownHostsFile ${at('known')}
       LogLevel ERROR`,
  );
  const ssh = (args, options) => run('ssh', ['-F', config, ...args], options);
  const first = start(config, at);
  await until(() => exits.length === 1);
  await afterAScan();
  const tree = descendantsOf(first.child.pid);
  const [master] = pidsIn((await ssh(['-O', 'check', 'target'])).stderr);
  [master, ...tree].forEach(killOnEnd);
  const second = ssh(['target', 'second'], { reject: false });
  await until(() => exits.length === 2);
  return { first, second, exits, tree };
}

const alone = (config) => run('ssh', ['-F', config, 'target', 'first']);
const belowGit = (config, at) =>
  run('git', ['ls-remote', 'target:repository'], {
    cwd: at(),
    env: { GIT_SSH_COMMAND: `ssh -F '${config}'`, GIT_SSH_VARIANT: 'ssh' },
    extendEnv: true,
  });

needs('ssh', 'git').describe('the proxy of a shared ssh connection', () => {
  for (const [name, start] of Object.entries({ alone, 'below git': belowGit })) {
    it(`goes on serving another run when the command fails, ${name}`, async () => {
      const { first, second, exits } = await shareConnection(start);
      exits[0](1);
      expect((await rejection(first)).name).to.equal('ProcessError');
      exits[1](0);
      expect((await second).exitCode).to.equal(0);
    });
  }

  it('is spared while an ssh that the failed command has left running is killed', async () => {
    const { first, second, exits, tree } = await shareConnection((config) =>
      run('sh', ['-c', 'ssh -F "$0" target first & read _; exit 1', config], { stdin: 'pipe' }),
    );
    first.child.stdin.end();
    await rejection(first);
    expect(isAlive(tree[0])).to.equal(false);
    exits[1](0);
    expect((await second).exitCode).to.equal(0);
  });

  it('is killed by a cancel', async () => {
    const { first, second, tree } = await shareConnection(alone);
    await first[Symbol.asyncDispose]();
    expect(tree.map(isAlive)).to.eql([false]);
    await second;
  });
});
