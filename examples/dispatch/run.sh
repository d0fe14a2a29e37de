#!/bin/sh
# A dispatcher's day. The stops and the minutes between them are made up.
here=$(dirname "$0")
island-iaeda solve "$here/stops.csv" --costs "$here/minutes.csv" --start Depot \
    --capacity 15 --initial-tour "$here/yesterday.csv" -o route.gpx --with-rows
