let dateNow: (() => number) | undefined;

/** Returns the real `Date.now()`. It uses a separate VM context, where no test has faked `Date`. */
export function wallClock(): number {
  dateNow ??= process.getBuiltinModule('node:vm').runInNewContext('Date.now') as () => number;
  return dateNow();
}
