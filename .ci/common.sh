# What the scripts beside this share. Each runs from the project's root.

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the Debian packages that are missing.
need() {
  local installed
  installed=$(dpkg-query -W -f '${Status}\n' "$@" 2>/dev/null | grep -c 'ok installed' || true)
  if [ "$installed" -lt "$#" ]; then
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
  fi
}

# A display with a window manager, and what the window loads at run time.
need_display() {
  need xvfb openbox xdotool xclip imagemagick \
    libgl1 libegl1 libgl1-mesa-dri libxkbcommon-x11-0 libxcursor1 libxi6 libxrandr2
}

need_cross() {
  need rustc-web cargo-web rust-web-src rust-web-llvm rust-web-clippy gcc-mingw-w64-x86-64
}

WINDOWS=x86_64-pc-windows-gnu

# Runs a cargo command for another system. Debian's compiler can build the standard library for one,
# so rustup needs no other target.
cross() {
  local command=$1 target=$2
  shift 2
  PATH="/usr/bin:$PATH" CARGO=/usr/bin/cargo RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=target/cross \
    "/usr/bin/cargo$([ "$command" = clippy ] && echo -clippy)" "$command" --locked -Zbuild-std=std,panic_unwind --target "$target" "$@"
}

# Builds shearpaint.com, which a Windows prompt waits for, at the path that is given.
build_console_program() {
  cross build $WINDOWS --release --example console
  cp "target/cross/$WINDOWS/release/examples/console.exe" "$1"
}
