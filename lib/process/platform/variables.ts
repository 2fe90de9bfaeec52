type Env = NodeJS.ProcessEnv;

/**
 * Returns the keys of `env` that match a variable's name. On Windows the match ignores case, so
 * there can be several.
 */
export function keysOf(env: Env, name: string): string[] {
  if (process.platform !== 'win32') return name in env ? [name] : [];
  return Object.keys(env).filter((key) => key.toUpperCase() === name.toUpperCase());
}

/**
 * Returns a variable's value as a child with this environment would see it. If several keys differ
 * only in case, Node on Windows passes on the key that sorts first.
 */
export function variableOf(env: Env, name: string): string | undefined {
  return env[keysOf(env, name).sort()[0] ?? name];
}
