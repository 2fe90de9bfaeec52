/**
 * Normalises an absolute path for comparison. On Windows the drive letter can be upper or lower
 * case: VS Code starts scripts in `c:\`, while other programs report `C:\`.
 */
export function pathKey(path: string): string {
  const hasDrive = process.platform === 'win32' && path[1] === ':';
  return hasDrive ? path.charAt(0).toUpperCase() + path.slice(1) : path;
}
