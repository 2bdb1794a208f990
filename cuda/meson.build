have_cuda = false
cuda_dep = declare_dependency()
