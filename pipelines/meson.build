pipeline_scripts = files(
  'avoid.sh',
  'common.sh',
  'export-clouds.sh',
  'export-png.sh',
  'files.sh',
  'image-sequence.sh',
  'jetson-common.sh',
  'jetson-display.sh',
  'jetson-record.sh',
  'obstacles.sh',
  'raspberry-pi.sh',
  'receive.sh',
  'record.sh',
  'replay.sh',
  'send.sh',
  'side-by-side.sh',
  'two-cameras.sh',
)
if have_gstreamer
  install_data(pipeline_scripts, install_dir: get_option('datadir') / 'resstac' / 'pipelines')
endif
