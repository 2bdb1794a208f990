# Built here too, so that the compiler's warnings and clang-tidy see it.
test('the public header by itself', executable('installed-core', 'installed_core.cpp', dependencies: core_dep),
  suite: 'tools', timeout: 300)

# scripts/cross-aarch64 says how to start the emulated gst-launch-1.0.
emulated_launch = meson.is_cross_build() ? meson.get_cross_property('gst_launch', []) : []
if emulated_launch.length() > 0
  test('a whole pipeline with NEON', find_program('launch_test.py'),
    args: emulated_launch, depends: plugin, env: test_env, suite: 'tools', timeout: 600)
endif

if not have_tools
  subdir_done()
endif

tools_test = executable('tools-test', 'datasets_test.cpp', 'score_test.cpp', dependencies: [test_dep, scoring_dep])
test('data sets and scoring', tools_test, suite: 'tools', timeout: 300)

test('the resstac command', find_program('command_test.py'),
  args: [resstac_tool], depends: plugin, env: test_env, suite: 'tools', timeout: 900)

benchmark('beside OpenCV', resstac_tool,
  args: ['bench', '--preset', 'default,paper-fast', '--threads', '1,0'] + (have_calibration ? ['--pipeline'] : []),
  depends: plugin, env: test_env, timeout: 900)
