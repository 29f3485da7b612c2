#!/bin/sh
# Prints the path of a Chromium or Chrome that starts, or nothing. CHROMIUM names one.
# Ubuntu's chromium-browser is there even when the snap behind it is not, so each is tried.
for name in ${CHROMIUM:+"$CHROMIUM"} chromium chromium-browser google-chrome; do
    if "$name" --version >/dev/null 2>&1; then
        command -v "$name"
        break
    fi
done
