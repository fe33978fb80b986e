#!/bin/sh
home=$(dirname "$(readlink -f "$0")")
exec "$home/node" "$home/dist/lib/readpoint.cjs" "$@"
