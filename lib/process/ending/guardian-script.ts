/**
 * The guardian, in POSIX shell, so that it needs no file of its own and starts in a millisecond.
 *
 * It reads `+ PID GROUP SIGNAL GRACE FORCE TREE` for each run that starts, with times in tenths of a
 * second, and `- PID` for each that has ended. Its arguments after the first are such lines too, so that
 * it knows its runs from the moment that it exists. When its input closes, it ends the runs that remain by
 * the rules of `Termination`. With `$1` set to `proc` it reads /proc, and otherwise it runs `ps`.
 *
 * A process is `new`, or `late` if its parent had been asked already. It is stopped when it is `chosen`
 * or `doomed`, and signalled in the next pass, once its children are known. `@{` stands for the shell's
 * dollar and brace, which a template cannot hold.
 *
 * A shell has no maps, so the variables of process 7 are `born7`, `state7` and so on. Only numbers are
 * ever put into `eval`: a process chooses its own name, so that is reduced to "is a shell" at once.
 */
export const GUARDIAN_SCRIPT: string = String.raw`
trap '' HUP INT TERM
mode=$1
shift

row() {
  case $1$2$3$4 in *[!0-9]*) return ;; esac
  case @{5##*[/-]} in sh | ash | bash | dash | ksh | mksh | zsh | csh | tcsh | fish | busybox) shell=1 ;; *) shell=0 ;; esac
  [ "/proc/$1/exe" -ef /bin/sh ] || [ "/proc/$1/exe" -ef /bin/bash ] && shell=1
  [ "$4" ] && echo "$1:$2:$3:$4:$shell"
}

list() {
  if [ "$mode" = proc ]; then
    for file in /proc/@{1:-[0-9]*}/stat; do
      line=
      while read -r part; do line="$line$part "; done <"$file"
      name=@{line#*\(}
      set -f; set -- @{line##*\) }; set +f
      [ "$1" = Z ] || row "@{line%% *}" "$2" "$3" "@{20}" "@{name%\)*}"
    done
  else
    if [ "$1" ]; then set -- -p "$1"; else set -- -A; fi
    /bin/ps -o pid= -o ppid= -o pgid= -o stat= -o lstart= -o comm= "$@" |
      while IFS=' :' read -r pid parent group stat _ _ day hour minute second year name; do
        case $stat in Z*) ;; *) row "$pid" "$parent" "$group" "$year$day$hour$minute$second" "$name" ;; esac
      done
  fi
}

parse() { IFS=:; set -- $1; IFS=' 
'; pid=$1 parent=$2 group=$3 born=$4 shell=$5; }

members=' '
take() {
  root=$2
  if [ "$1" = + ]; then
    parse "$(list "$root")"
    eval "born$root=$born root$root=$root state$root=new rules$root='$4 $5 $6 $7'"
    [ "$3$7" = 11 ] && eval "group$root=0"
    members="$members$root "
  else
    unset "born$root" "root$root" "state$root" "rules$root" "group$root"
    case $members in *" $root "*) members="@{members%% $root *} @{members#* $root }" ;; esac
  fi
}
for order; do take $order; done
while read -r order; do take $order; done

pass=0 tick=0
while [ "$members" != ' ' ]; do
  pass=$((pass + 1)) rows=$(list) grown=1
  while [ "$grown" ]; do
    grown=
    for each in $rows; do
      parse "$each"
      eval "known=\$born$pid seen=\$seen$pid above=\$seen$parent peers=\$group$group"
      [ "$seen" = $pass ] && continue
      if [ "$known" != "$born" ]; then
        if [ "$above" = $pass ]; then eval "root=\$root$parent"
        elif [ "$peers" ] && [ "$peers" -ge $((pass - 1)) ] && [ $pid != $group ]; then root=$group
        else continue; fi
        eval "set -- \$rules$root; state=\$state$parent"
        [ "$4" = 1 ] || continue
        if [ "$above" = $pass ] && [ "$state" = asked ]; then state=late; else state=new; fi
        eval "born$pid=$born root$pid=$root state$pid=$state"
        members="$members$pid "
      fi
      eval "seen$pid=$pass parent$pid=$parent shell$pid=$shell"
      [ "$peers" ] && eval "group$group=$pass"
      grown=1
    done
  done

  live=' ' stopped= wake=
  for pid in $members; do
    eval "seen=\$seen$pid state=\$state$pid parent=\$parent$pid root=\$root$pid"
    [ "$seen" = $pass ] || continue
    eval "set -- \$rules$root; above=\$seen$parent upper=\$state$parent shell=\$shell$parent"
    [ "$above" = $pass ] || upper=gone
    if [ $state = doomed ]; then kill -KILL $pid || continue
    elif [ $state = chosen ]; then kill -$1 $pid; state=asked wake="$pid $wake"
    elif [ $tick -gt $3 ]; then kill -STOP $pid; state=doomed stopped=1
    elif [ $state = asked ]; then :
    elif [ $upper = gone ] || { [ $state = new ] && { [ $tick -ge $2 ] || { [ $upper != new ] && [ $upper != late ] && [ $shell = 1 ]; }; }; }; then
      kill -STOP $pid; state=chosen stopped=1
    fi
    eval "state$pid=$state"
    live="$live$pid "
  done
  for pid in $wake; do kill -CONT $pid; done
  members=$live
  [ "$stopped" ] || [ "$members" = ' ' ] && continue
  if sleep 0.1; then tick=$((tick + 1)); else sleep 1; tick=$((tick + 10)); fi
done
`.replaceAll('@{', '${');
