@echo off
rem Sets up whatever is missing, then starts gsomviewer with these arguments.
setlocal
set "root=%~dp0.."
set "python=%root%\.venv\Scripts\python.exe"
set "stamp=%root%\.venv\installed-pyproject.toml"

if not exist "%python%" py -3 -m venv "%root%\.venv" || python -m venv "%root%\.venv"
if not exist "%python%" (
    echo gsomviewer needs Python 3.11 or later, from python.org. 1>&2
    exit /b 1
)

rem Installed again when the dependencies change.
fc /b "%root%\pyproject.toml" "%stamp%" >nul 2>nul
if errorlevel 1 (
    echo Installing gsomviewer into .venv. This takes a minute or two, once. 1>&2
    "%python%" -m pip install --quiet --prefer-binary --disable-pip-version-check -e "%root%[cluster,maps,video]" 1>&2 || exit /b 1
    copy /y "%root%\pyproject.toml" "%stamp%" >nul
)
"%python%" -m gsomviewer %*
