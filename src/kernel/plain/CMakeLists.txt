# The second engine is a module of its own, so that it cannot share code with the first.
nanobind_add_module(_plain_kernel NOMINSIZE module.cpp)
target_compile_options(_plain_kernel PRIVATE -Wall -Wextra)

# GCC would fuse the rounds of one hot loop and then not vectorise it, which costs 60% more time.
target_compile_options(_plain_kernel PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-loop-unroll-and-jam>)

if(RMRA_SANITIZE)
  set(checks -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(_plain_kernel PRIVATE ${checks} -O1)
  target_link_options(_plain_kernel PRIVATE ${checks})
endif()

install(TARGETS _plain_kernel LIBRARY DESTINATION rmra)
