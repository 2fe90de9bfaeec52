// Each function in this file loads one of Node's network modules on first use, because only the
// network waits need those modules. The imports are for types only.
import type * as nodeDns from 'node:dns';
import type * as nodeHttp from 'node:http';
import type * as nodeHttps from 'node:https';
import type * as nodeNet from 'node:net';
import type * as nodeTls from 'node:tls';

/** `node:dns`. */
export const dns = (): typeof nodeDns => process.getBuiltinModule('node:dns');
/** `node:http`. */
export const http = (): typeof nodeHttp => process.getBuiltinModule('node:http');
/** `node:https`. */
export const https = (): typeof nodeHttps => process.getBuiltinModule('node:https');
/** `node:net`. */
export const net = (): typeof nodeNet => process.getBuiltinModule('node:net');
/** `node:tls`. */
export const tls = (): typeof nodeTls => process.getBuiltinModule('node:tls');
