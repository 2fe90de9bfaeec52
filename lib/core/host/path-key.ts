/**
 * The form in which absolute paths are compared. On Windows a drive letter comes in either case:
 * VS Code starts scripts in `c:\`, where other programs say `C:\`.
 */
export function pathKey(path: string): string {
  const hasDrive = process.platform === 'win32' && path[1] === ':';
  return hasDrive ? path.charAt(0).toUpperCase() + path.slice(1) : path;
}
