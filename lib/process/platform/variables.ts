type Env = NodeJS.ProcessEnv;

/**
 * The names under which an environment has a variable. Windows ignores their case, but a plain object
 * does not, and neither does `process.env` in a worker thread.
 */
export function keysOf(env: Env, name: string): string[] {
  if (process.platform !== 'win32') return name in env ? [name] : [];
  return Object.keys(env).filter((key) => key.toUpperCase() === name.toUpperCase());
}

/** A variable, as a child with this environment would see it. Of several spellings, Node keeps the lowest. */
export function variableOf(env: Env, name: string): string | undefined {
  return env[keysOf(env, name).sort()[0] ?? name];
}
