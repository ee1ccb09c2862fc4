#!/bin/sh
# Adds metroink to the menus of Inkscape and Illustrator.
cd "$(dirname "$0")" || exit
# macOS has asked about this file already, and would ask about the program again.
if [ "$(uname)" = Darwin ]; then xattr -c metroink; fi
./metroink install
status=$?
printf '\nPress Return to finish. '
read -r _
exit "$status"
