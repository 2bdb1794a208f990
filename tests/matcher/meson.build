matcher_cases_dep = declare_dependency(
  link_with: static_library('matcher-cases', 'cases.cpp', dependencies: reference_dep),
  dependencies: reference_dep)
