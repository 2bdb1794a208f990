mavlink_lib = static_library('resstac-mavlink',
  'address.cpp', 'attitude_history.cpp', 'link.cpp', 'messages.cpp', 'packet.cpp', 'port.cpp', 'session.cpp',
  dependencies: dependency('threads'), include_directories: project_includes, pic: true)
mavlink_dep = declare_dependency(link_with: mavlink_lib, dependencies: dependency('threads'),
  include_directories: project_includes)
