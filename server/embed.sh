#!/bin/sh
# Writes the C source of the files that are compiled into the daemon (see embedded.h).
# Each argument is PATH, or NAME=PATH to store the file under another name.
set -eu

echo '#include "server/embedded.h"'
index=0
for entry in "$@"; do
    echo "static const unsigned char file_${index}[] = {"
    od -An -v -tu1 "${entry#*=}" | sed 's/[0-9][0-9]*/&,/g'
    echo '0};'
    index=$((index + 1))
done

echo 'const EmbeddedFile embedded_files[] = {'
index=0
for entry in "$@"; do
    echo "{\"${entry%%=*}\", (const char *)file_$index, sizeof file_$index - 1},"
    index=$((index + 1))
done
echo '{0}};'
