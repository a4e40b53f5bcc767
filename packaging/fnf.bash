# Completes from the program's own help. Anything that it does not list completes as a file.
_fnf() {
  local program=${COMP_WORDS[0]} word=${COMP_WORDS[COMP_CWORD]} path=() typed help choices
  help=$("$program" --help 2>/dev/null)
  for typed in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    sed -n '/^Subcommands:/,$p' <<<"$help" | awk '{ print $1 }' | grep -qxF -- "$typed" || break
    path+=("$typed")
    help=$("$program" "${path[@]}" --help 2>/dev/null)
  done
  if [[ $word == -* ]]; then
    choices=$(sed -n 's/^  \(-.,\)\?\(--[a-z-]*\).*/\2/p' <<<"$help")
  else
    choices=$(sed -n '/^Subcommands:/,$s/^  \([a-z]\+\) .*/\1/p' <<<"$help")
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _fnf fnf
