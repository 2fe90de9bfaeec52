import { PREFIX } from './tree-record.js';

/**
 * The shell script that the guardian process starts as. It stores the latest record of each tree,
 * and does nothing else until its stdin closes. Then it execs Node, whose path is `$1`, to run
 * `main.ts`. If Node is not available, the shell itself signals the recorded processes and later
 * kills them, each time checking the start time in case a pid has been reused.
 */
export const WAITING_SHELL: string = `
trap '' HUP INT TERM
while read -r name record; do
  if [ "$record" ]; then export "$name=$record"; else unset "$name"; fi
done
[ -x "$1" ] && exec "$1" -e 'eval(process.env.CODE)' "$0" "$2"
unset CODE
listing=$2
start_time() {
  if [ "$listing" = ps ]; then
    set -- $(LC_ALL=C TZ=UTC /bin/ps -o lstart= -p $1); IFS=_; echo "$*"
  else
    stat=$(cat /proc/$1/stat); set -- \${stat##*) }; echo "\${20}"
  fi
}
send() { [ "$(start_time $pid)" = "\${member#*@}" ] && kill -$1 $pid; }
env | while IFS='= ' read -r name signal seconds members _; do
  case $name in ${PREFIX}*) IFS=, ;; *) continue ;; esac
  for member in $members; do (
    unset IFS; pid=\${member%@*}
    send $signal && kill -CONT $pid
    while send 0; do [ $((seconds -= 1)) -lt 0 ] && send 9 && break; sleep 1; done
  ) & done
done`;
