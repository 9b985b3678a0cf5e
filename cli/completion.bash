# Bash completion for absconv. It asks the program, so it knows every installed plugin.
# shellcheck shell=bash

_absconv_offer() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -- "$2")
}

# The stages of one kind, or with "" of all. A second argument asks for them as PLUGIN/NAME.
_absconv_stages() {
    "${COMP_WORDS[0]}" --list-plugins 2>/dev/null |
        awk -v kind="$1" -v full="${2-}" '
            { name = full ? $3 "/" $2 : $2 }
            NR > 1 && (kind == "" || $1 == kind) && !seen[name]++ { print name }'
}

_absconv_kind() {
    case $1 in
    -i | --from) echo reader ;;
    -f | --filter) echo filter ;;
    -o | --to) echo writer ;;
    esac
}

# Bash splits "h5:mesh=no,ver" into the words h5, :, mesh, =, and no,ver.
_absconv_options() {
    local current=$1 at=$COMP_CWORD keys kind
    while [[ $at -gt 2 && (${COMP_WORDS[at]} == [:=] || ${COMP_WORDS[at - 1]} == [:=]) ]]; do
        at=$((at - 1))
    done
    kind=$(_absconv_kind "${COMP_WORDS[at - 1]}")
    [[ $at -lt $COMP_CWORD && -n $kind ]] || return 1
    [[ $current == : ]] && current=
    [[ $current == *,* || ${COMP_WORDS[COMP_CWORD - 1]} != = ]] || return 0
    keys=$("${COMP_WORDS[0]}" --help "${COMP_WORDS[at]}" 2>/dev/null |
        awk -v kind="$kind" -v head="${current%"${current##*,}"}" '
            /^[a-z]/ { wanted = $1 == kind }
            wanted && /^  [a-z]/ { sub(/=.*/, "=", $1); if (!seen[$1]++) print head $1 }')
    _absconv_offer "$keys" "$current"
    compopt -o nospace 2>/dev/null
    return 0
}

_absconv() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} kind
    COMPREPLY=()
    _absconv_options "$current" && return
    kind=$(_absconv_kind "$previous")
    if [[ -n $kind || $previous == -h || $previous == --help ]]; then
        _absconv_offer "$(_absconv_stages "$kind")" "$current"
        [[ ${#COMPREPLY[@]} -gt 0 ]] || _absconv_offer "$(_absconv_stages "$kind" full)" "$current"
    elif [[ $previous == -d || $previous == --directory || $previous == --root ]]; then
        compopt -o dirnames
    elif [[ $current == -* ]]; then
        _absconv_offer "$("${COMP_WORDS[0]}" --help | grep -o -e '--[a-z-]*')" "$current"
    else
        compopt -o default
    fi
}

complete -F _absconv absconv
