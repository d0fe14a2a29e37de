#!/bin/sh
# Two squares, whose strokes are listed in no useful order. Each pen is taken up once.
island-iaeda solve "$(dirname "$0")/strokes.csv" --group pen -o strokes.svg
