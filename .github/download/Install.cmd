@echo off
rem Adds metroink to the menus of Inkscape and Illustrator.
if not exist "%~dp0metroink.exe" (
    echo Unpack the whole download first: right-click it, and choose Extract All.
    pause
    exit /b 1
)
"%~dp0metroink.exe" install
set status=%errorlevel%
pause
exit /b %status%
