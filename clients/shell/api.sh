# shellcheck shell=bash
# Shell functions for the equigrain API, on curl and jq. Source this file.
# EQUIGRAIN_URL names the daemon, and EQUIGRAIN_TOKEN holds a token if it needs one.

# api METHOD PATH [JSON]: prints the reply, or the server's error and fails. JSON may be @FILE or @-.
api() {
    local reply
    # The token goes through a file descriptor, so that it shows in no command line.
    reply=$(curl --silent --show-error --fail-with-body --noproxy localhost,127.0.0.1 \
        --header @<([ -z "${EQUIGRAIN_TOKEN:-}" ] || echo "Authorization: Bearer $EQUIGRAIN_TOKEN") \
        --request "$1" ${3:+--data-binary "$3"} "${EQUIGRAIN_URL:-http://127.0.0.1:8470}/api/v1$2") || {
        jq -r .detail <<<"$reply" >&2
        return 1
    }
    printf '%s\n' "$reply"
}

# wait_for JOB_ID: draws a progress bar, and fails unless the job succeeds.
wait_for() {
    local job status bar shown=
    while :; do
        job=$(api GET "/jobs/$1") || return 1
        { read -r status && read -r bar; } < <(jq -r '
            (.progress * 30 | floor) as $done | .status,
            "[\("#" * $done // "")\("." * (30 - $done) // "")] \(.progress * 100 | floor) %  \(.message // .status)"
            + (if .seconds_left then ", \(.seconds_left | ceil) s left" else "" end)' <<<"$job")
        if [ -t 1 ]; then
            printf '\r  %s\033[K' "$bar"
        elif [ "${bar:0:31}" != "$shown" ]; then
            echo "  $bar"
            shown=${bar:0:31}
        fi
        case $status in
        queued | running) sleep 0.5 ;;
        *) break ;;
        esac
    done
    [ ! -t 1 ] || echo
    [ "$status" = succeeded ] || {
        jq -r '.error // .status' <<<"$job" >&2
        return 1
    }
}
