#!/bin/sh
# Prints the schema that the migrations add up to.
set -eu
cd "$(dirname "$0")/.."
echo '-- The current schema, written by "make schema" from migrations/.'
{
    cat migrations/*.sql
    echo "SELECT char(10) || sql || ';' FROM sqlite_master"
    echo "WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite_%';"
} | sqlite3 -bail :memory:
