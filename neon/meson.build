neon_sources = files('neon.cpp')
