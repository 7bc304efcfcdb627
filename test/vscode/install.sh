#!/usr/bin/env bash
# Installs code-server, which is VS Code's workbench and extension host, into the given folder.
# Needs Node 20, g++, make, python3 and ripgrep. Does nothing where it is installed already.
set -euo pipefail
version=4.100.3 # the last release that runs on Node 20
home=${1:?usage: install.sh FOLDER}/code-server
[ -e "$home/.installed-$version" ] && exit 0

rm -rf "$home"
mkdir -p "$home"
cd "$home"
# Unpacked rather than installed as a dependency, so that its own shrinkwrap files pin every package.
tar xzf "$(npm pack --silent "code-server@$version")" --strip-components=1 --no-same-owner
for folder in . lib/vscode lib/vscode/extensions; do
  (cd "$folder" && npm install --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error)
done

# Its install scripts download binaries. Building the four that it needs works offline.
(cd node_modules/argon2 && JOBS=max npm exec -c 'node-pre-gyp install --build-from-source')
cd lib/vscode
for addon in @vscode/spdlog native-watchdog node-pty; do
  (cd "node_modules/$addon" && JOBS=max npm exec -c 'node-gyp rebuild')
done
ln -sfn node_modules node_modules.asar
mkdir -p node_modules/@vscode/ripgrep/bin
ln -sfn "$(command -v rg)" node_modules/@vscode/ripgrep/bin/rg
touch "$home/.installed-$version"
