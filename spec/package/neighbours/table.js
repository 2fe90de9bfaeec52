// Each kind has `ROWS` and `SCENARIOS`. A row's name starts with what npm is to install. Its `also` lists
// further packages, and its `oldestNode` is the first major version that the package supports. One that `keepsName` gets no alias.
import * as emitters from './emitters.js';
import * as http from './http.js';
import * as modules from './modules.js';
import * as pools from './pools.js';
import * as thenables from './thenables.js';

export const KINDS = { emitters, thenables, pools, http, modules };

/** The name under which a package is installed, so that several of its versions can be. */
export const aliasOf = (specifier) => specifier.replace(/^@/, '').replace(/[/@.]/g, '-');
