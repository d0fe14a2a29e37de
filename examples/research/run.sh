#!/bin/sh -e
# Label three instances with proven tours, and then compare an idea with two of the paper's.
island-iaeda batch uniform:20:1 uniform:20:2 uniform:20:3 --exact --results labels
PYTHONPATH="$(dirname "$0")" island-iaeda experiment uniform:30 --algorithms ia,ia-pbil,mine:NEAR \
    --runs 5 --generations 100 --results study
