import { PREFIX } from './tree-record.js';

/**
 * The shell script that the guardian runs while it waits. It stores the tree records that it reads
 * from stdin. When stdin closes, it starts Node (`$1`) to kill the trees. Without Node, it kills
 * the recorded processes itself.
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
