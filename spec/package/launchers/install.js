import { dirname, join } from 'node:path';
import { install, lastingProject } from '../project.js';

const PACKAGES = [
  'npm@11.19.1',
  'execa@9.6.1',
  'signal-exit@4.1.0',
  'nodemon@3.1.14',
  'pnpm@10.34.10',
  'tsx@4.23.16',
  'yarn@1.22.22',
];

/** Installs the tarball and the launchers in a project that outlasts a spec. Gives its folder. */
export async function installLaunchers() {
  const project = await lastingProject(...PACKAGES);
  // Apart, or it would be the `node` of every package script.
  await install(join(project, 'node-22'), 'node@22.23.3');
  return project;
}

/** The whole environment of a launcher. It stays off the network, and its files in the project. */
export const environmentIn = (project) => [
  `PATH=${project}/node_modules/.bin:${dirname(process.execPath)}:/usr/bin:/bin`,
  `HOME=${project}`,
  `TMPDIR=${project}`,
  'TERM=xterm',
  'npm_config_offline=true',
  'npm_config_update_notifier=false',
  'YARN_DISABLE_SELF_UPDATE_CHECK=true',
];
