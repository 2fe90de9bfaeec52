// Runs one contender in this process, and prints its cost.
import { loadGroups } from './group.js';

const [module = '', index, name = '', scratch = ''] = process.argv.slice(2);
const contender = (await loadGroups(module))[Number(index)]?.contenders[name];
if (contender === undefined) throw new Error(`No contender ${name} in group ${index} of ${module}`);
console.log(await contender(scratch));
