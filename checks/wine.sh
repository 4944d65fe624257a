#!/usr/bin/env bash
# Runs the last commit on Windows' CPython under Wine: the main job, and then the tests.
#
# Usage: checks/wine.sh SCRATCH_FOLDER [arguments of pytest]
# The tests of a cluster are left out, because Dask's scheduler hangs under Wine.
# It needs Debian 12's wine, wine64 and binutils, and micromamba, uv and pip. A second call reuses the set-up.
set -euo pipefail
source=$(realpath "$(dirname "$0")/..")
mkdir -p "$1"
scratch=$(realpath "$1")
shift

export WINEPREFIX=$scratch/prefix WINEDEBUG=-all LC_ALL=C.UTF-8
export WINEDLLOVERRIDES="mscoree,mshtml=;winemenubuilder.exe=d;winedbg.exe=d;ucrtbase=n,b"
drive=$WINEPREFIX/drive_c

in_windows() {
  printf '%s\r\n' '@echo off' 'set PIP_NO_INDEX=1' 'set PIP_FIND_LINKS=C:\wheels' "$@" >"$drive/job.bat"
  env -u PYTHONDONTWRITEBYTECODE -u PIP_FIND_LINKS -u PIP_CERT -u SSL_CERT_FILE -u SSL_CERT_DIR -u REQUESTS_CA_BUNDLE \
    wine cmd /c 'C:\job.bat' </dev/null 2>&1 | sed --unbuffered '/Read access denied for device/d'
}

if [[ ! -f $scratch/ready ]]; then
  cd "$scratch"
  wine wineboot --init
  wine winecfg -v win10
  # Python 3.12 calls functions that Wine 8 lacks. lib/ would clash with Lib/.
  [[ -d winpy ]] || micromamba create --yes --quiet --platform win-64 --prefix "$scratch/winpy" -c conda-forge python=3.11
  rm -rf winpy/lib winpy/bin "$drive/Python311"
  cp -r winpy "$drive/Python311"

  # pydantic-core needs one function of a DLL that Wine 8 lacks. This DLL passes the call on.
  printf 'LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >forward.def
  as /dev/null -o empty.o
  objcopy -O pe-x86-64 empty.o empty.obj
  ld -m i386pep -shared -e 0 -o "$drive/windows/system32/bcryptprimitives.dll" empty.obj forward.def

  uv pip compile --quiet --python-platform x86_64-pc-windows-msvc --python-version 3.11 --extra dev \
    "$source/pyproject.toml" -o needed.txt
  pip download --quiet --platform win_amd64 --python-version 3.11 --only-binary :all: --no-deps -d "$drive/wheels" \
    -r needed.txt hatchling trove-classifiers editables tomlkit
  in_windows 'set PATH=C:\Python311;%PATH%' 'python -m venv C:\venv'
  touch ready
fi

# With a space in its path, and Windows' line ends.
rm -rf "$drive/my work"
git clone --quiet -c core.autocrlf=true "$source" "$drive/my work"
cd "$drive/my work"
stop='if errorlevel 1 exit 1'
in_windows 'call C:\venv\Scripts\activate' \
  'pip install --quiet --no-compile -e .[dev]' "$stop" \
  'ibeta-bench run smoke --jobs 2' "$stop" \
  'ibeta-bench report' "$stop" \
  "pytest -q --ignore tests/running/test_cluster.py ${*:--n 2 --dist loadfile}"
