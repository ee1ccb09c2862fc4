#!/bin/sh
# Draws the manual's pictures. From the project's root: docs/pictures/make.sh [PROGRAM]
set -eu
program=${1:-target/release/metroink}
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

# picture NAME DRAWING [OPTION...] solves a copy of the drawing and exports it.
picture() {
    name=$1 drawing=$2
    shift 2
    "$program" solve "$drawing" -o "$work/$name.svg" "$@"
    "$program" export "$work/$name.svg" -o "docs/pictures/$name.png" --width 900
}

# steered NAME LAYER MARKUP adds a layer to the solved town.
steered() {
    sed '$d' "$work/town.svg" >"$work/steered.svg"
    printf '<g data-name="%s">%s</g></svg>\n' "$2" "$3" >>"$work/steered.svg"
    picture "$1" "$work/steered.svg"
}

# markers NAME... gives a marker for each station. Only their names matter.
markers() {
    printf '<circle data-name="%s" r="5"/>' "$@"
}

# With its layers' roles renamed away, the sketch exports as plain artwork.
sed -E 's/="(Lines|Stations|Settings[^"]*)"/="Art"/g' templates/starter.svg >"$work/sketch.svg"
"$program" export "$work/sketch.svg" -o docs/pictures/sketch.png --width 900

picture map templates/starter.svg
picture curvilinear templates/starter.svg --set layout=curvilinear
picture orthogonal templates/starter.svg --set layout=orthogonal
picture rotated templates/starter.svg --set rotate=90
picture ticks templates/starter.svg --set symbol=tick
picture tourist templates/tourist.svg
picture border templates/tourist.svg --set place=border

picture town fixtures/town.svg
steered handle Handles '<circle data-name="Dunes" cx="300" cy="700" r="5"/>'
steered focus 'Focus [scale=3]' "<g>$(markers Mill Market Central Abbey)</g>"
steered region 'Regions [rotate=45]' "<g>$(markers Heath College Foundry Pier)</g>"
steered route Route "$(markers Zoo Harbour)"
