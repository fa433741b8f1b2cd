project(
  'gst-plugin-retromedia',
  license: 'MPL-2.0',
  meson_version: '>= 0.61',
  # GStreamer does not look for plugins under /usr/local.
  default_options: ['prefix=/usr'],
)

prefix = get_option('prefix')
datadir = get_option('datadir')

is_for_one_user = prefix.endswith('/.local')

plugindir = get_option('plugindir')
if plugindir == '' and is_for_one_user
  plugindir = datadir / 'gstreamer-1.0' / 'plugins'
elif plugindir == ''
  plugindir = get_option('libdir') / 'gstreamer-1.0'
  if prefix != '/usr'
    message('Add @0@ to GST_PLUGIN_PATH.'.format(prefix / plugindir))
  endif
endif

custom_target(
  'cargo-build',
  command: [find_program('build-aux/cargo-build'), find_program('cargo'), '@SOURCE_ROOT@', '@OUTDIR@'],
  env: {'RETROMEDIA_PACKAGE_ORIGIN': get_option('package-origin')},
  output: ['libgstretromedia.so', 'retromedia'],
  depfile: 'retromedia.d',
  depend_files: ['Cargo.toml', 'core/Cargo.toml', 'Cargo.lock'],
  console: true,
  install: true,
  install_dir: [plugindir, get_option('bindir')],
)

install_data('data/completions/retromedia.bash', rename: 'retromedia', install_dir: datadir / 'bash-completion' / 'completions')
install_data('data/completions/_retromedia', install_dir: datadir / 'zsh' / get_option('zshdir'))
install_data('data/completions/retromedia.fish', install_dir: datadir / 'fish' / 'vendor_completions.d')
install_man('data/retromedia.1')
install_data('data/retromedia.xml', rename: '00-retromedia.xml', install_dir: datadir / 'mime' / 'packages')

scope = is_for_one_user ? '--for-one-user' : '--for-all'
entries = {
  'retromedia.desktop': 'applications',
  'zz-retromedia.desktop': 'applications',
  'retromedia.thumbnailer': 'thumbnailers',
}
foreach name, folder : entries
  configure_file(
    input: 'data' / name,
    output: name,
    command: [find_program('build-aux/desktop-entry'), '@INPUT@', prefix / get_option('bindir') / 'retromedia', scope],
    capture: true,
    install_dir: datadir / folder,
  )
endforeach

refresh = find_program('build-aux/refresh-desktop')
meson.add_install_script(refresh, prefix / datadir)
run_target('refresh-desktop', command: [refresh, prefix / datadir])
