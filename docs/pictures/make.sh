#!/bin/sh
# Draws the manual's pictures. From the project's root: docs/pictures/make.sh [PROGRAM]
set -eu
program=${1:-target/release/metroink}
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

# picture NAME DRAWING [LAYER [MARKUP]] adds a layer to a copy of the drawing, and exports its map.
picture() {
    sed '$d' "$2" >"$work/$1.svg"
    printf '<g data-name="%s">%s</g>\n</svg>\n' "${3:-}" "${4:-}" >>"$work/$1.svg"
    "$program" solve "$work/$1.svg"
    "$program" export "$work/$1.svg" -o "docs/pictures/$1.png" --width 900
}

# markers NAME... gives a marker for each station. Only their names matter.
markers() {
    printf '<circle data-name="%s" r="5"/>' "$@"
}

# With its layers' roles renamed away, the sketch exports as plain artwork.
sed -E 's/="(Lines|Stations|Geography|Links|Settings[^"]*)"/="Art"/g; s/ id="[^"]*"//' templates/starter.svg >"$work/sketch.svg"
"$program" export "$work/sketch.svg" -o docs/pictures/sketch.png --width 900

# For print, an index takes the place of the notes, and interchanges are bold and have lifts.
{
    sed -E '$d; /<text x="37" y="[4-8]/d' templates/starter.svg
    sed -n '/label="Icons"/,/^  <\/g>/p' templates/services.svg | sed 's/ id="[^"]*"//'
    echo '<g data-name="Index"><rect x="24" y="436" width="312" height="540" fill="none"/></g>'
    echo '</svg>'
} >"$work/print.svg"
picture poster "$work/print.svg" 'Settings [for=interchanges weight=bold icons=lift]'

picture map templates/starter.svg
picture curvilinear templates/starter.svg 'Settings [layout=curvilinear]'
picture orthogonal templates/starter.svg 'Settings [layout=orthogonal]'
picture rotated templates/starter.svg 'Settings [rotate=90]'
picture ticks templates/starter.svg 'Settings [symbol=tick]'
picture tourist templates/tourist.svg
picture services templates/services.svg
picture border templates/tourist.svg 'Settings [place=border]'

picture town fixtures/town.svg
picture handle "$work/town.svg" Handles '<circle data-name="Dunes" cx="300" cy="700" r="5"/>'
picture focus "$work/town.svg" 'Focus [scale=3]' "<g>$(markers Mill Market Central Abbey)</g>"
picture names-focus "$work/town.svg" 'Focus [names=focus]' "<g>$(markers Mill Market Central Abbey)</g>"
picture region "$work/town.svg" 'Regions [rotate=90]' "<g>$(markers Baths Dunes)</g>"
sed -E 's/label="Mill"/label="Mill [dx=-20 dy=-50 angle=-20]"/; s/label="Hall of the Seven Winds"/label="Hall of the Seven Winds [dx=110 dy=130 rows=2]"/' \
    "$work/town.svg" >"$work/put.svg"
picture exact "$work/put.svg" Regions "<g data-name='[align=level]'>$(markers Zoo Heath)</g>
    <g data-name='[even=true]'>$(markers Central Harbour)</g><g data-name='[order=Blue;Red]'>$(markers Market Central)</g>"
picture route "$work/town.svg" Route "$(markers Zoo Harbour)"
cards=$(printf '<rect data-name="%s" width="130" height="85" rx="6" fill="#cfe3f0"/>' Zoo Abbey Market Central Harbour)
picture rows "$work/route.svg" Callouts "$cards"

# The tests grow this city.
cargo test --quiet --test drawings a_city_of_twenty
"$program" export target/tmp/grown.svg -o docs/pictures/grown.png --width 900
